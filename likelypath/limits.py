"""Size and time limits. Each is set by the environment variable ``LIKELYPATH_MAX_<NAME>``."""

import os
from dataclasses import dataclass

from likelypath.errors import InputError, located


@dataclass(frozen=True)
class Limit:
    name: str
    default: int
    unit: str

    @property
    def variable(self) -> str:
        return f"LIKELYPATH_MAX_{self.name}"

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable, "").strip()
        if not text:
            return self.default
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"{self.variable} is “{text}”. Set it to a whole number above 0.")
        return int(text)

    def exceeded(self, place: str = "") -> InputError:
        return located(
            place,
            f"This is over the limit of {self.value:,} {self.unit}. "
            f"Make it smaller, or raise {self.variable}.",
        )

    def check(self, amount: float, place: str = "") -> None:
        if amount > self.value:
            raise self.exceeded(place)


MEGABYTE = 1_000_000

FILE_MB = Limit("FILE_MB", 100, "MB for a file")
UNPACKED_MB = Limit("UNPACKED_MB", 500, "MB for an unpacked file")
QUESTIONS = Limit("QUESTIONS", 2_000, "questions")
EXPERTS = Limit("EXPERTS", 100_000, "experts")
NODES = Limit("NODES", 1_000_000, "nodes")
EDGES = Limit("EDGES", 5_000_000, "edges")
PATHS = Limit("PATHS", 1_000, "paths")
CUT_SETS = Limit("CUT_SETS", 100_000, "listed cut sets")
EVENTS = Limit("EVENTS", 100_000, "events in a tree")
DIAGRAM_NODES = Limit("DIAGRAM_NODES", 30_000_000, "decision diagram nodes")
ANALYSIS_SECONDS = Limit("ANALYSIS_SECONDS", 600, "seconds for a job")
ANALYSIS_MB = Limit("ANALYSIS_MB", 4_000, "MB of memory for a job")
RESAMPLES = Limit("RESAMPLES", 100_000, "resamples")
SAMPLES = Limit("SAMPLES", 1_000_000, "samples")
QUEUED_JOBS = Limit("QUEUED_JOBS", 20, "waiting jobs")
DAILY_STUDIES = Limit("DAILY_STUDIES", 50, "new studies a day")
DAILY_ACCOUNTS = Limit("DAILY_ACCOUNTS", 10, "new accounts a day")
DAILY_MAILS = Limit("DAILY_MAILS", 200, "mails a day")
TRUSTED_STUDIES = Limit("TRUSTED_DAILY_STUDIES", 1_000, "new studies a day")
TRUSTED_ACCOUNTS = Limit("TRUSTED_DAILY_ACCOUNTS", 200, "new accounts a day")
TRUSTED_MAILS = Limit("TRUSTED_DAILY_MAILS", 20_000, "mails a day")

ALL = [limit for limit in list(vars().values()) if isinstance(limit, Limit)]


def largest_request_bytes() -> int:
    """A model and its nodes table come in one request."""
    return (2 * FILE_MB.value + 1) * MEGABYTE
