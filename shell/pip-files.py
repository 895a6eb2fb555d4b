"""Answers questions about the files of Python packages. Reads JSON, and prints JSON.

`find` says which file holds each installed package, with its SHA-256. No pip command tells that
without downloading the file, so this uses pip's own finder, which knows pip's settings, logins,
proxies and certificates. The calls are the same from pip 20.0 on.

`build-needs` lists what it takes to build each of some folders.
"""
import hashlib
import importlib
import json
import logging
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from pip._internal.commands import create_command
from pip._internal.models.link import Link
from pip._internal.models.wheel import Wheel
from pip._internal.utils import logging as pip_logging
from pip._vendor import requests
from pip._vendor.packaging.version import parse as parse_version

THREADS = 8
# A lock can be written without a network, so a silent server is given up soon.
IMPATIENT = ["--retries=0", "--timeout=5"]
USUAL_BUILD_NEEDS = ["setuptools", "wheel"]

unreachable = set()


def skip_unreachable_servers(session):
    send = session.send

    def send_unless_unreachable(request, **options):
        server = urlsplit(request.url).netloc
        if server in unreachable:
            raise requests.ConnectionError(server)
        try:
            return send(request, **options)
        except (requests.ConnectionError, requests.Timeout):
            unreachable.add(server)
            raise

    session.send = send_unless_unreachable


def finder_for(arguments):
    command = create_command("download")
    options, _ = command.parse_args([*IMPATIENT, *arguments])
    session = command._build_session(options)
    session.auth.prompting = False
    skip_unreachable_servers(session)
    return session, command._build_package_finder(options=options, session=session)


def best_link(finder, package):
    """Prefers the wheel that is installed. Otherwise takes the file that pip would take."""
    version = parse_version(package["version"])
    candidates = [one for one in finder.find_all_candidates(package["project"]) if one.version == version]

    def is_installed(candidate):
        link = candidate.link
        return link.is_wheel and {str(tag) for tag in Wheel(link.filename).file_tags} == set(package["tags"])

    evaluator = finder.make_candidate_evaluator(package["project"])
    best = evaluator.sort_best_candidate(list(filter(is_installed, candidates)) or candidates)
    return best and best.link


def sha256_of(session, link):
    stated = getattr(link, "_hashes", {}).get("sha256") or (link.hash_name == "sha256" and link.hash)
    if stated:
        return stated.lower()
    digest = hashlib.sha256()
    with session.get(link.url_without_fragment, headers={"Accept-Encoding": "identity"}, stream=True) as response:
        response.raise_for_status()
        for chunk in iter(lambda: response.raw.read(1 << 18), b""):
            digest.update(chunk)
    return digest.hexdigest()


def source_of(finder, link):
    """The index, or the page of links, that lists the file."""
    page = str(getattr(link.comes_from, "url", link.comes_from) or "")

    def place(url):
        parts = urlsplit(url)
        return parts.netloc.rpartition("@")[2] + parts.path.rstrip("/") + "/"

    indexes = [url for url in finder.index_urls if place(page).startswith(place(url))]
    return max(indexes, key=len, default=page)


def find_file(session, finder, package):
    # pip 20.0 sets this for its main thread only.
    pip_logging._log_state.indentation = 0
    try:
        link = Link(package["url"]) if "url" in package else best_link(finder, package)
        return link and {"file": link.filename, "sha256": sha256_of(session, link), "source": source_of(finder, link)}
    except Exception as error:
        # One package's trouble must not cost the others their checksums.
        print(f"{package['project']}: {error!r}", file=sys.stderr)
        return None


def find(groups):
    found = {}
    for group in groups:
        session, finder = finder_for(group["options"])
        with ThreadPoolExecutor(THREADS) as pool:
            files = pool.map(lambda package: find_file(session, finder, package), group["packages"])
            found.update({package["project"]: file for package, file in zip(group["packages"], files) if file})
    return found


def read_toml(file):
    for name in ("tomllib", "pip._vendor.tomli", "pip._vendor.toml", "pip._vendor.pytoml"):
        try:
            parser = importlib.import_module(name)
        except ImportError:
            continue
        with open(file, encoding="utf-8-sig") as text:
            return parser.loads(text.read())
    return {}


def build_needs(folders):
    needs = set()
    for folder in folders:
        file = os.path.join(folder, "pyproject.toml")
        project = read_toml(file) if os.path.isfile(file) else {}
        system = project.get("build-system", {})
        needs.update(system.get("requires", USUAL_BUILD_NEEDS))
        # These back ends ask for one more package once they run.
        backend = system.get("build-backend", "setuptools")
        needs.update(more for name, more in [("setuptools", "wheel"), ("hatchling", "editables")] if backend.startswith(name))
    return sorted(needs)


logging.disable(logging.CRITICAL)
print(json.dumps({"find": find, "build-needs": build_needs}[sys.argv[1]](json.load(sys.stdin))))
