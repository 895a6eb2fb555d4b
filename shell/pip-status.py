"""Reads a JSON list of requirements, and prints which of them this interpreter satisfies.

It runs inside the environment's Python, since only that knows what it can import. It uses the
`packaging` that pip carries, so it needs nothing installed.

With `--all`, it also describes every package, and says what each requirement brings along.
With `--assume=NAME==VERSION`, it answers as if that version were installed.
"""
import copy
import functools
import gc
import glob
import json
import os
import re
import site
import sys
from importlib import metadata
from urllib.parse import unquote

try:
    from pip import __version__ as pip_version
except ImportError:
    pip_version = None

# Python would parse a package's metadata file again for each field that is read.
metadata.Distribution.metadata = property(functools.lru_cache(maxsize=None)(metadata.Distribution.metadata.fget))

ASSUMED = dict(word[len("--assume="):].split("==", 1) for word in sys.argv if word.startswith("--assume="))
BARE_NAME = re.compile(r"[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?")
FOR_AN_EXTRA = re.compile(r""";(.* and)? *extra *== *["'][\w.-]+["']$""")
LOCATION = re.compile(r"[a-z+]+://|/")
RELATIVE_PATH = re.compile(r"[~.]")
TRAILING_EXTRAS = re.compile(r"\[([\w.,-]*)\]$")


def canonical(name):
    return re.sub(r"[-_.]+", "-", name).lower()


@functools.lru_cache(maxsize=None)
def parser():
    """pip's class for requirements, or None without pip. Loading it takes longer than most answers."""
    # Debian's and Ubuntu's older pip puts its own copies of requests and others on the path. No other program has those.
    own_path = list(sys.path)
    try:
        from pip._vendor.packaging.requirements import Requirement
        return Requirement
    except ImportError:
        return None
    finally:
        sys.path[:] = own_path


@functools.lru_cache(maxsize=None)
def parse(text):
    """Raises TypeError without pip, and ValueError for a text that pip cannot read."""
    return parser()(text)


@functools.lru_cache(maxsize=None)
def by_name():
    found = {}
    for distribution in metadata.distributions():
        name = distribution.metadata["Name"]
        # The first on the path is the one that counts.
        if name:
            found.setdefault(canonical(name), distribution)
    return found


@functools.lru_cache(maxsize=None)
def installed(name):
    # Before Python 3.10 the search by name goes by the folder's spelling, where a dot may be a dot or an underscore.
    if sys.version_info < (3, 10):
        return by_name().get(canonical(name))
    try:
        return metadata.distribution(name)
    except metadata.PackageNotFoundError:
        return None


def satisfied(requirement, extra="", seen=()):
    if requirement.marker and not requirement.marker.evaluate({"extra": extra}):
        return True
    if canonical(requirement.name) in ASSUMED:
        return requirement.specifier.contains(ASSUMED[canonical(requirement.name)], prereleases=True)
    found = installed(requirement.name)
    if found is None or not requirement.specifier.contains(found.version, prereleases=True):
        return False
    for wanted in requirement.extras:
        key = (canonical(requirement.name), wanted)
        needs = [parse(text) for text in found.requires or [] if "extra" in text]
        if key not in seen and not all(satisfied(need, wanted, (*seen, key)) for need in needs):
            return False
    return True


def without_user(url):
    return re.sub(r"://[^/]*@", "://", url)


def is_same_url(installed_from, wanted):
    """The state keeps a URL with *** in the place of each secret of its query."""
    parts = without_user(wanted).split("***")
    pattern = "[^&]*".join(re.escape(unquote(part)) for part in parts)
    spellings = (installed_from, unquote(installed_from))
    return any(re.fullmatch(pattern, without_user(spelling)) for spelling in spellings)


def origin_of(distribution):
    return json.loads(distribution.read_text("direct_url.json") or "{}")


def metadata_path(distribution):
    return str(getattr(distribution, "_path", ""))


def from_location(location):
    """What was installed from a URL or a folder says so in its direct_url.json (PEP 610)."""
    url, _, fragment = location.partition("#")
    folder = re.search(r"subdirectory=([^&]+)", fragment)
    is_git = url.startswith("git+")
    revision = None
    if is_git:
        url, revision = re.fullmatch(r"git\+([^/]*//[^/]*[^@]*)(?:@(.+))?", url).groups()
    elif url.startswith("/"):
        url = "file://" + os.path.normpath(TRAILING_EXTRAS.sub("", url))
    for distribution in metadata.distributions():
        origin = origin_of(distribution)
        if not is_same_url(origin.get("url", ""), url):
            continue
        if origin.get("subdirectory") != (folder and folder.group(1)):
            continue
        project = canonical(distribution.metadata["Name"])
        if not is_git:
            return {"satisfied": True, "project": project}
        info = origin.get("vcs_info", {})
        commit = info.get("commit_id")
        if commit is None:
            return {"satisfied": False, "isGuess": True, "project": project}
        # Whether a branch or a tag is still at that commit is for the caller to find out.
        git = {"url": url, "revision": revision, "installedRevision": info.get("requested_revision"), "commit": commit}
        return {"satisfied": True, "project": project, "git": git}
    return {"satisfied": False, "isGuess": True}


def status(text):
    try:
        if LOCATION.match(text):
            return from_location(text)
        if pip_version and BARE_NAME.fullmatch(text):
            return {"satisfied": canonical(text) in ASSUMED or bool(installed(text) and installed(text).version)}
        requirement = parse(text)
        if requirement.url and not (requirement.marker and not requirement.marker.evaluate()):
            return from_location(requirement.url)
        return {"satisfied": satisfied(requirement)}
    except (AttributeError, TypeError, ValueError):
        # No pip, or text that it cannot read: leave the verdict, and the message, to pip.
        return {"satisfied": False, "isGuess": True}


def rests_on():
    """The answer holds until one of these changes: installing or removing a package changes its folder."""
    folders = [*sys.path, *site.getsitepackages(), site.getusersitepackages()]
    # dpkg may be at work. It makes a package's metadata folder first, and fills that folder later.
    names = ("*.pth", "*-info", "*.egg-info/PKG-INFO")
    patterns = [os.path.join(glob.escape(folder), name) for folder in folders for name in names]
    files = [file for pattern in patterns for file in glob.glob(pattern)]
    return sorted({__file__, os.path.join(sys.prefix, "pyvenv.cfg"), *folders, *files})


def needs_of(distribution):
    """What it needs on this machine without any extra, and whether each need is met."""
    for text in distribution.requires or []:
        if FOR_AN_EXTRA.search(text) and " or " not in text:
            continue
        try:
            need = parse(text)
            if not need.marker or need.marker.evaluate({"extra": ""}):
                yield need, satisfied(need)
        except (TypeError, ValueError):
            continue


def from_folder(path):
    """The project that was installed from a path. Of a relative path, only the end is known here."""
    end = re.sub(r"^(~|\.\.?)(/\.\.)*(/|$)", "/", os.path.normpath(path)).lstrip("/")
    for name, distribution in by_name().items():
        # `setup.py develop` records no origin, and leaves its metadata in the folder or in its src.
        beside = re.sub(r"(/src)?/[^/]*\.egg-info$", "", metadata_path(distribution))
        place = unquote(origin_of(distribution).get("url", beside))
        if end and re.match(r"file:|/", place) and place.endswith("/" + end):
            return name
    return None


def root_of(text, known):
    """The project that a requirement means, and its extras. The project is None where it is unknown."""
    text = text.partition(" ;")[0] if LOCATION.match(text) or RELATIVE_PATH.match(text) else text
    egg = re.search(r"[#&]egg=([\w.-]+)(?:\[(.*?)\])?", text)
    if text.startswith("/") or RELATIVE_PATH.match(text):
        extras = TRAILING_EXTRAS.search(text)
        return known or from_folder(TRAILING_EXTRAS.sub("", text)), extras.group(1).split(",") if extras else []
    if LOCATION.match(text):
        return known or (egg and canonical(egg.group(1))), (egg and egg.group(2) or "").split(",")
    try:
        requirement = parse(text)
        applies = not requirement.marker or requirement.marker.evaluate({"extra": ""})
        return canonical(requirement.name) if applies else None, requirement.extras
    except (TypeError, ValueError):
        return canonical(re.match(r"[\w.-]*", text).group()), []


def needs_with(distribution, extra):
    """For each need that holds with this extra: its project, its extras, its text, and whether it is met."""
    # An older `packaging` compares the names of extras letter by letter.
    offered = distribution.metadata.get_all("Provides-Extra") or []
    spellings = {extra, *(name for name in offered if canonical(name) == canonical(extra))}
    for text in distribution.requires or []:
        try:
            need = parse(text)
            if not need.marker or any(need.marker.evaluate({"extra": name}) for name in spellings):
                need = copy.copy(need)
                need.marker = None
                yield canonical(need.name), need.extras, str(need), satisfied(need)
        except (TypeError, ValueError):
            # No pip, or a version range that today's pip cannot read.
            if ";" not in text:
                name = re.match(r"[\w.-]*", text).group()
                yield canonical(name), [], name, canonical(name) in by_name()


def closure(text, known):
    """All that a requirement needs on this machine, through extras and markers too."""
    root, extras = root_of(text, known)
    waiting = [(root, extra) for extra in {"", *extras}] if root else []
    seen = set(waiting)
    unmet = set()
    while waiting:
        name, extra = waiting.pop()
        if name not in by_name():
            continue
        for project, its_extras, need, is_met in needs_with(by_name()[name], extra):
            if not is_met:
                unmet.add(need)
            new = {(project, one) for one in {"", *its_extras}} - seen
            seen |= new
            waiting.extend(new)
    return {"root": root, "needs": sorted({name for name, _ in seen} - {root}), "unmet": sorted(unmet)}


@functools.lru_cache(maxsize=None)
def hidden_copies():
    """By name and version: the metadata of each package that another copy hides."""
    first = {metadata_path(distribution) for distribution in by_name().values()}
    hidden = [one for one in metadata.distributions() if metadata_path(one) not in first]
    return {(canonical(one.metadata["Name"] or ""), one.version): metadata_path(one) for one in hidden}


def copied_by_uv(name, distribution):
    """uv does not see the system's packages, so it installs a second copy. Returns the system's."""
    if (distribution.read_text("INSTALLER") or "").strip() != "uv":
        return None
    return hidden_copies().get((name, distribution.version))


def direct_source(origin):
    """The file or the folder that a package came from, if that was not an index."""
    if "url" not in origin or "vcs_info" in origin:
        return None
    info = origin.get("archive_info", {})
    algorithm, _, digest = info.get("hash", "").partition("=")
    sha256 = info.get("hashes", {}).get("sha256", digest if algorithm == "sha256" else None)
    return {"url": origin["url"], "isFolder": "dir_info" in origin, "sha256": sha256}


def describe(name, distribution):
    """Its version, which for what came from git is the URL with the commit, and what it needs in any case."""
    origin = origin_of(distribution)
    commit = origin.get("vcs_info", {}).get("commit_id")
    folder = "#subdirectory=" + origin["subdirectory"] if "subdirectory" in origin else ""
    needs = [re.match(r"[\w.-]*", text).group() for text in distribution.requires or [] if not re.search(r";.*extra", text)]
    checked = list(needs_of(distribution))
    home = sys.prefix if sys.prefix != sys.base_prefix else site.getuserbase()
    return {
        "version": f"git+{origin['url']}@{commit}{folder}" if commit else distribution.version,
        "release": distribution.version,
        "limits": [f"{canonical(need.name)}{need.specifier}" for need, is_met in checked if is_met and need.specifier],
        "isComplete": all(is_met for _, is_met in checked),
        "local": str(distribution.locate_file("")).startswith(home + "/"),
        "requires": [canonical(need) for need in needs],
        "metadata": metadata_path(distribution),
        "copyOf": copied_by_uv(name, distribution),
        "tags": re.findall(r"^Tag: *(\S+)", distribution.read_text("WHEEL") or "", re.MULTILINE),
        "direct": direct_source(origin),
    }


def everything():
    return {name: describe(name, distribution) for name, distribution in by_name().items() if distribution.version}


# The script keeps all that it reads, so the garbage collector would only cost time, also at the exit.
gc.disable()
requirements = {text: status(text) for text in json.load(sys.stdin)}
if "--all" in sys.argv:
    for text, verdict in requirements.items():
        verdict["closure"] = closure(text, verdict.get("project"))
answer = {
    "pip": pip_version,
    "python": "%d.%d.%d" % sys.version_info[:3],
    "restsOn": rests_on(),
    "requirements": requirements,
    "distributions": everything() if "--all" in sys.argv else {},
}
print(json.dumps(answer))
gc.freeze()
