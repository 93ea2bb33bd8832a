"""The audit trail. A service records what it does, and the request or job around it says who."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from likelypath.models import AuditEntry, Study

_LONGEST = 2_000
_actor: ContextVar[Callable[[], str]] = ContextVar("actor", default=str)


@contextmanager
def acting_as(username: Callable[[], str]) -> Iterator[None]:
    """A function, because who is signed in is looked up only when something is recorded."""
    token = _actor.set(username)
    try:
        yield
    finally:
        _actor.reset(token)


def record(study: Study | None, action: str) -> None:
    """Call it in the change's own transaction, so that neither stands without the other."""
    text = action if len(action) <= _LONGEST else action[: _LONGEST - 1] + "…"
    AuditEntry.objects.create(study=study, username=_actor.get()(), action=text)
