"""Calling a parser in a process of its own, where a damaged file can crash it without harm."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import TypeVar

from likelypath import limits
from likelypath.errors import InputError
from likelypath.tables.source import Source

T = TypeVar("T")


def parse_apart(parse: Callable[[Source], T], source: Source) -> T | None:
    """None if the parser failed with anything but an ``InputError``, which is raised here."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=pickle.dumps((parse, source)),
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            timeout=limits.ANALYSIS_SECONDS.value,
        )
    except subprocess.TimeoutExpired as error:
        raise limits.ANALYSIS_SECONDS.exceeded(source.name) from error
    if done.returncode:
        return None
    result = pickle.loads(done.stdout)
    if isinstance(result, InputError):
        raise result
    return result


def _answer() -> None:
    # Whatever a library prints must stay out of the answer.
    answer = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    parse, source = pickle.load(sys.stdin.buffer)
    try:
        result = parse(source)
    except InputError as error:
        result = error
    with answer:
        pickle.dump(result, answer)


if __name__ == "__main__":
    _answer()
