"""Whether a study is too large for the web process to open."""

from collections.abc import Callable
from typing import Any

from django.core.cache import cache
from django.db.models import QuerySet
from django.db.models.functions import Length

from likelypath.models import Job, Study

# Each stage adds a test of what it stores.
TESTS: list[Callable[[Study], bool]] = []


def is_large(study: Study) -> bool:
    """Whatever is large came in by a job, so the answer holds until another job ends."""
    key = f"large:{study.pk}:{study.jobs.filter(state=Job.State.DONE).count()}"
    return bool(cache.get_or_set(key, lambda: any(test(study) for test in TESTS)))


def any_longer(rows: QuerySet[Any], column: str, length: int) -> bool:
    return rows.alias(length=Length(column)).filter(length__gt=length).exists()
