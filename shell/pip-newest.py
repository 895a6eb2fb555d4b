"""Prints the newest version that pip could install of each project, as a JSON object.

It reads a JSON list of queries. Each has a project, its requirements, and options for `pip install`.
pip's own finder answers, so pip's settings, logins and wheel tags all count. No command of pip 20.0
can do this without downloading the packages. A project has a failure instead if an index did not answer.
"""
import json
import logging
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from pip._internal.commands import create_command
from pip._vendor.packaging.requirements import Requirement
from pip._vendor.packaging.specifiers import SpecifierSet
from pip._vendor.packaging.version import parse

MOST_AT_ONCE = 8
current = threading.local()


class FailureWatch(logging.Handler):
    """pip only logs that it has skipped an index. An index that lacks the project answers 404."""

    def emit(self, record):
        message = record.getMessage()
        is_skipped = message.startswith("Could not fetch URL") and "404 Client Error" not in message
        if is_skipped:
            current.failure = message


def finder_for(options):
    command = create_command("install")
    parsed, _ = command.parse_args([*options, "--no-cache-dir", "--retries=1"])
    return command._build_package_finder(parsed, command._build_session(parsed))


def range_of(requirements):
    allowed = SpecifierSet()
    for requirement in map(Requirement, requirements):
        if not requirement.marker or requirement.marker.evaluate({"extra": ""}):
            allowed &= requirement.specifier
    return allowed


def answer_to(query, finder):
    current.failure = None
    project, installed = query["project"], query.get("installed")
    candidates = finder.find_all_candidates(project)
    if current.failure:
        return {"failure": current.failure}
    usable = [candidate for candidate in candidates if not candidate.link.is_yanked]
    allowed = range_of(query["requirements"])
    evaluator = finder.make_candidate_evaluator(project, specifier=allowed)
    best = evaluator.compute_best_candidate(usable).best_candidate
    if best is not None and (installed is None or parse(str(best.version)) > parse(installed)):
        return {"version": str(best.version)}
    return {"version": installed} if installed else {"failure": "no version fits"}


def answer_safely(query, finder):
    try:
        return answer_to(query, finder)
    except (OSError, ValueError) as error:
        return {"failure": str(error)}


logger = logging.getLogger("pip._internal")
logger.setLevel(logging.DEBUG)
logger.addHandler(FailureWatch())

queries = json.load(sys.stdin)
finders = {options: finder_for(options) for options in {tuple(query["options"]) for query in queries}}
with ThreadPoolExecutor(MOST_AT_ONCE) as pool:
    answers = pool.map(lambda query: answer_safely(query, finders[tuple(query["options"])]), queries)
    print(json.dumps({query["project"]: answer for query, answer in zip(queries, answers)}))
