"""Reads a JSON list of requirements, and prints which of them this interpreter satisfies.

It runs inside the environment's Python, since only that knows what it can import. It uses the
`packaging` that pip carries, so it needs nothing installed.
"""
import json
import re
import sys
from importlib import metadata
from urllib.parse import unquote

try:
    from pip import __version__ as pip_version
    from pip._vendor.packaging.requirements import Requirement
except ImportError:
    pip_version = Requirement = None


def canonical(name):
    return re.sub(r"[-_.]+", "-", name).lower()


def installed(name):
    for spelling in (name, canonical(name), canonical(name).replace("-", "_")):
        try:
            return metadata.distribution(spelling)
        except metadata.PackageNotFoundError:
            continue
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
        if without_user(unquote(origin.get("url", ""))) != without_user(unquote(url)):
            continue
        if origin.get("subdirectory") != (folder and folder.group(1)):
            continue
        if not is_git:
            return {"satisfied": True}
        info = origin.get("vcs_info", {})
        if "commit_id" in info and info.get("requested_revision") == revision:
            return {"satisfied": True, "git": {"url": url, "revision": revision, "commit": info["commit_id"]}}
    return {"satisfied": False}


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
        return {"satisfied": False}


print(json.dumps({"pip": pip_version, "requirements": {text: status(text) for text in json.load(sys.stdin)}}))
