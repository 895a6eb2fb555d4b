"""Reads a JSON list of requirements, and prints which of them this interpreter satisfies.

It runs inside the environment's Python, since only that knows what it can import. It uses the
`packaging` that pip carries, so it needs nothing installed.
"""
import functools
import glob
import json
import os
import re
import site
import sys
from importlib import metadata
from urllib.parse import unquote

# Debian's and Ubuntu's older pip puts its own copies of requests and others on the path. No other program has those.
own_path = list(sys.path)
try:
    from pip import __version__ as pip_version
    from pip._vendor.packaging.requirements import Requirement
except ImportError:
    pip_version = Requirement = None
sys.path[:] = own_path


def canonical(name):
    return re.sub(r"[-_.]+", "-", name).lower()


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
    found = installed(requirement.name)
    if found is None or not requirement.specifier.contains(found.version, prereleases=True):
        return False
    for wanted in requirement.extras:
        key = (canonical(requirement.name), wanted)
        needs = [Requirement(text) for text in found.requires or [] if "extra" in text]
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


def from_location(location):
    """What was installed from a URL or a folder says so in its direct_url.json (PEP 610)."""
    url, _, fragment = location.partition("#")
    folder = re.search(r"subdirectory=([^&]+)", fragment)
    is_git = url.startswith("git+")
    revision = None
    if is_git:
        url, revision = re.fullmatch(r"git\+([^/]*//[^/]*[^@]*)(?:@(.+))?", url).groups()
    elif url.startswith("/"):
        url = "file://" + url
    for distribution in metadata.distributions():
        origin = json.loads(distribution.read_text("direct_url.json") or "{}")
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
        if re.match(r"[a-z+]+://|/", text):
            return from_location(text)
        requirement = Requirement(text)
        if requirement.url and not (requirement.marker and not requirement.marker.evaluate()):
            return from_location(requirement.url)
        return {"satisfied": satisfied(requirement)}
    except (AttributeError, TypeError, ValueError):
        # No pip, or text that it cannot read: leave the verdict, and the message, to pip.
        return {"satisfied": False, "isGuess": True}


def rests_on():
    """The answer holds until one of these changes: installing or removing a package changes its folder."""
    folders = [*sys.path, *site.getsitepackages(), site.getusersitepackages()]
    patterns = [os.path.join(glob.escape(folder), name) for folder in folders for name in ("*.pth", "*.egg-info/PKG-INFO")]
    files = [file for pattern in patterns for file in glob.glob(pattern)]
    return sorted({__file__, os.path.join(sys.prefix, "pyvenv.cfg"), *folders, *files})


def needs_of(distribution):
    """What it needs on this machine without any extra, and whether each need is met."""
    for text in distribution.requires or []:
        try:
            need = Requirement(text)
            if not need.marker or need.marker.evaluate({"extra": ""}):
                yield need, satisfied(need)
        except (TypeError, ValueError):
            continue


def describe(distribution):
    """Its version, which for what came from git is the URL with the commit, and what it needs in any case."""
    origin = json.loads(distribution.read_text("direct_url.json") or "{}")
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
        "requires": [canonical(name) for name in needs],
    }


def everything():
    return {name: describe(distribution) for name, distribution in by_name().items() if distribution.version}


answer = {
    "pip": pip_version,
    "restsOn": rests_on(),
    "requirements": {text: status(text) for text in json.load(sys.stdin)},
    "distributions": everything() if "--all" in sys.argv else {},
}
print(json.dumps(answer))
