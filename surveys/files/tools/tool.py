"""What every survey tool's piece has."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from likelypath.text import fold, squash


@dataclass(frozen=True)
class Tool:
    """A survey tool, known by the titles of its own columns.

    ``titles`` gives those by role, with ``|`` between them. ``patterns`` gives a role to each
    title that matches. A header is this tool's if it has ``least`` of them all.
    ``shared`` are further titles, which other tables could have too, and which prove nothing.
    ``alternatives`` gives the parts of a title that may name a question.
    ``split`` parts a title into the question's name and its wording, where it has both.
    ``marks_unfinished`` is False if the export holds unfinished responses, and does not say which.
    """

    name: str
    titles: Mapping[str, str] = field(default_factory=dict)
    patterns: Mapping[str, str] = field(default_factory=dict)
    shared: Mapping[str, str] = field(default_factory=dict)
    least: int = 2
    alternatives: Callable[[str], list[str]] | None = None
    split: Callable[[str], tuple[str, str]] | None = None
    marks_unfinished: bool = True

    @cached_property
    def _own(self) -> dict[str, str]:
        return _by_title(self.titles)

    @cached_property
    def _shared(self) -> dict[str, str]:
        return _by_title(self.shared)

    def _look_up(self, roles: Mapping[str, str], title: str) -> str:
        name = self.split(title)[0] if self.split else title
        return roles.get(squash(title)) or roles.get(squash(name), "")

    def _own_role(self, title: str) -> str:
        names = {fold(title), fold(self.split(title)[0] if self.split else title)}
        patterns = self.patterns.items()
        by_pattern = (role for form, role in patterns if any(re.fullmatch(form, n) for n in names))
        return self._look_up(self._own, title) or next(by_pattern, "")

    def role(self, title: str) -> str:
        """The role of one of its own columns, or ""."""
        return self._own_role(title) or self._look_up(self._shared, title)

    def evidence(self, header: Sequence[str]) -> int:
        found = sum(bool(self._own_role(title)) for title in header if title)
        return found if found >= self.least else 0


def _by_title(titles: Mapping[str, str]) -> dict[str, str]:
    return {squash(title): role for role, joined in titles.items() for title in joined.split("|")}


def code_and_text(title: str) -> tuple[str, str]:
    """The parts of a title such as ``X1. Valve sticks``."""
    match = re.fullmatch(r"(\S+)\. (.+)", title)
    return (match[1], match[2]) if match else (title, "")
