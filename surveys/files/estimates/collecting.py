"""Gathering one file's answers, in whatever order and spelling they come, into a panel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.ids import Ids, plain_id
from likelypath.text import counted, fold, listing, quote
from surveys.files.estimates.meanings import check_quantity
from surveys.methods.estimates import EstimateQuestion, Estimates, EstimateScale, check_quantiles


@dataclass(frozen=True)
class Asked:
    """The questions of the file ``name``. Those in ``unscaled`` have the default scale."""

    name: str = ""
    questions: Sequence[EstimateQuestion] = ()
    unscaled: frozenset[str] = frozenset()


class _Answer(NamedTuple):
    """Without ``values`` it is "I can't judge this"."""

    row: int
    values: tuple[float, ...]


class Spellings:
    """Takes ids that differ only in letter case, spacing or a number's form for the first one."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._seen: dict[str, str] = {}

    def first(self, name: str) -> str:
        if name not in self._seen:
            self._seen[name] = self._first.setdefault(plain_id(fold(name)), name)
        return self._seen[name]

    def joined(self) -> list[str]:
        return [f"{quote(name)} for {quote(to)}" for name, to in self._seen.items() if name != to]


class Collector:
    """``row_word`` is what the file ``name`` has, in messages: rows or lines.

    If it ``is_private``, no message names an expert.
    """

    def __init__(
        self, name: str, levels: Sequence[float], asked: Asked, row_word: str, is_private: bool
    ) -> None:
        self.name, self.levels, self.asked, self.row_word = name, tuple(levels), asked, row_word
        self.is_private = is_private
        self.questions = {question.code: question for question in asked.questions}
        self._listed = Ids(self.questions)
        self._found: dict[str, str] = {}
        self.experts: dict[str, int] = {}
        self._answers: dict[tuple[str, str], _Answer] = {}
        self._partial: list[int] = []
        self._repeated: list[int] = []

    def listed(self, code: str) -> str | None:
        """Its spelling in the file of questions."""
        return self._listed.find(code)

    def question(
        self, code: str, scale: EstimateScale | None = None, label: str = ""
    ) -> EstimateQuestion:
        """The question of that id. The answers' ``scale`` and ``label`` fill in what it lacks."""
        if code not in self._found:
            listed = self.listed(code)
            question = self.questions[listed] if listed else EstimateQuestion(code)
            if scale and (not listed or listed in self.asked.unscaled):
                question = replace(question, scale=scale)
            self._found[code] = question.code
            self.questions[question.code] = replace(question, label=question.label or label)
            limits.QUESTIONS.check(len(self.questions), self.name)
        return self.questions[self._found[code]]

    def add(
        self,
        row: int,
        expert: str,
        question: EstimateQuestion,
        values: Sequence[float],
        is_unsure: bool = False,
    ) -> None:
        """A missing value is NaN, and leaves the question unanswered."""
        self.experts.setdefault(expert, len(self.experts))
        given = tuple(value for value in values if not math.isnan(value))
        if given and len(given) < len(values):
            self._partial.append(row)
            return
        if not given and not is_unsure:
            return
        try:
            if given:
                check_quantiles(given, question.scale)
                check_quantity(given, question)
        except InputError as error:
            raise self._error(row, expert, question, str(error)) from error
        earlier = self._answers.setdefault((expert, question.code), _Answer(row, given))
        if earlier.values != given:
            raise self._error(
                row,
                expert,
                question,
                f"There is another answer in {self.row_word} {earlier.row}. Keep only one, or give "
                "each expert and each question an id of its own.",
            )
        if earlier.row != row:
            self._repeated.append(row)

    def _error(self, row: int, expert: str, question: EstimateQuestion, message: str) -> InputError:
        whose = f"question {quote(question.code)}"
        if not self.is_private:
            whose = f"expert {quote(expert)}, {whose}"
        return located(f"{self.name}, {self.row_word} {row} ({whose})", message)

    def unlisted(self) -> list[str]:
        """The ids, quoted, that the file of questions lacks, if there is such a file."""
        if not self.asked.name:
            return []
        return [quote(code) for code in self._found if not self.listed(code)]

    def finish(self, notes: list[str]) -> Estimates:
        if self.asked.questions and len(self.unlisted()) == len(self._found):
            raise located(
                self.asked.name,
                f"It has none of the questions in {self.name}, such as "
                f"{listing(self.unlisted()[:3])}. Use the same ids in both files.",
            )
        limits.EXPERTS.check(len(self.experts), self.name)
        shape = (len(self.experts), len(self.questions), len(self.levels))
        limits.UNPACKED_MB.check(8 * math.prod(shape) / limits.MEGABYTE, self.name)
        values = np.full(shape, np.nan)
        columns = {code: column for column, code in enumerate(self.questions)}
        for (expert, code), answer in self._answers.items():
            if answer.values:
                values[self.experts[expert], columns[code]] = answer.values
        notes += self._notes()
        return Estimates(
            tuple(self.questions.values()),
            tuple(self.experts),
            values,
            self.levels,
            unsure=frozenset(key for key, answer in self._answers.items() if not answer.values),
        )

    def _notes(self) -> list[str]:
        notes = []
        if self._partial:
            notes.append(
                f"Warning: In {self.name}, a missing quantile leaves {self._rows(self._partial)} "
                "unanswered."
            )
        if self._repeated:
            rows = self._rows(self._repeated)
            notes.append(f"In {self.name}, an answer that is repeated counts once: {rows}.")
        found = set(self._found.values())
        if absent := [quote(code) for code in self.questions if code not in found]:
            notes.append(
                f"Warning: {self.name} has nothing for {counted(len(absent), 'question')} of "
                f"{self.asked.name}: {listing(absent, 6)}."
            )
        return notes

    def _rows(self, numbers: list[int]) -> str:
        return f"{self.row_word}{'s' if len(numbers) > 1 else ''} {listing(numbers, 6)}"
