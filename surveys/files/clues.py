"""What is known before a responses file is opened, and what that says about a cell."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from likelypath.text import fold, squash
from surveys.files import no_response, vocabulary
from surveys.files.choices import Choices
from surveys.files.columns import Matcher
from surveys.methods.criteria import Criterion
from surveys.methods.panel import Prompt
from surveys.methods.scales import SEVEN_POINT, Scale

_OPTION_NUMBER = re.compile(r"(\d|1[01])([.,]0*)?")


class Clues:
    """Its tests of a cell are cached, since a table has few distinct cells."""

    def __init__(
        self,
        prompts: Sequence[Prompt],
        scale: Scale,
        criteria: Sequence[Criterion],
        choices: Choices,
    ) -> None:
        self.prompts, self.scale, self.criteria, self.choices = prompts, scale, criteria, choices
        self.matcher = Matcher(prompts, criteria)
        self._no_response = no_response.spellings(choices.no_response)
        self._assigned = {fold(title): role for title, role in choices.columns.items()}
        self.is_blank = cache(self._is_blank)
        self.is_term = cache(self._is_term)
        self.is_rating = cache(self._is_rating)

    def _is_blank(self, cell: str) -> bool:
        """Whether it gives no answer, in whatever way."""
        if no_response.spelling(cell) in self._no_response or fold(cell) in no_response.SKIPPED:
            return True
        return not self.scale.code(cell) and no_response.is_no_opinion(cell)

    def _is_term(self, cell: str) -> bool:
        return not self.is_blank(cell) and self.scale.code(cell) is not None

    def _is_rating(self, cell: str) -> bool:
        """Whether it could be an answer on this scale or on another."""
        if self.is_blank(cell):
            return False
        if self.scale.code(cell) or SEVEN_POINT.code(cell) or _OPTION_NUMBER.fullmatch(cell):
            return True
        return vocabulary.is_a_likelihood(cell)

    def given(self, cells: Iterable[str]) -> list[str]:
        return [cell for cell in cells if not self.is_blank(cell)]

    def mostly_ratings(self, cells: Iterable[str]) -> bool:
        given = self.given(cells)
        return bool(given) and 2 * sum(map(self.is_rating, given)) >= len(given)

    def assigned(self, title: str) -> str:
        """The role that the user gave the column of this title, or ""."""
        return self._assigned.get(fold(title), "")

    def knows(self, title: str) -> bool:
        return bool(self.assigned(title)) or self.matcher.recognises(title)


def counts_from_one(cells: Sequence[str]) -> bool:
    """Whether the cells number what they stand beside."""
    numbers = [squash(no_response.spelling(cell)) for cell in cells]
    return numbers == [str(number) for number in range(1, len(cells) + 1)]


def is_like_a_name(value: str) -> bool:
    words = value.replace(",", " ").split()
    return 2 <= len(words) <= 4 and all(word[0].isupper() for word in (words[0], words[-1]))
