"""What an estimate is given in: how its values are read, checked and said back."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from django.utils.translation import gettext as _

from likelypath.errors import InputError
from surveys.kinds.spoken import figure, odds, roughly, whole_of
from surveys.methods.estimates import ESTIMATE_SCALES, LINEAR, LOG_ODDS, EstimateScale
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY
from surveys.methods.typed_estimates import Ambiguous, is_percent, read_value, without_unit
from surveys.models import Question, Questionnaire
from surveys.wording import translated

# No quantity comes near these, and squares of values within them can still be computed.
_SMALLEST, _LARGEST = 1e-100, 1e100


@dataclass(frozen=True)
class Examined:
    """What was typed, by level. A value is None where its box is empty or at fault.

    ``faults`` has a message for each box that is wrong by itself.
    """

    values: list[float | None]
    faults: list[str]
    disorder: tuple[int, int] | None

    @property
    def quantiles(self) -> list[float] | None:
        """The values, if they make an estimate that can count."""
        given = [value for value in self.values if value is not None]
        return given if len(given) == len(self.values) and not self.disorder else None


@dataclass(frozen=True)
class Measure:
    """All that an expert's page knows of an estimate's question. So it cannot betray a seed.

    ``quantity`` is blank where none is stated. ``per`` is the questionnaire's unit, and each of
    ``unit`` and ``per`` is a text with its translation.
    """

    scale: EstimateScale
    quantity: str
    unit: tuple[str, str] = ("", "")
    per: tuple[str, str] = ("", "")

    @classmethod
    def of(cls, question: Question, questionnaire: Questionnaire) -> "Measure":
        scale, unit = ESTIMATE_SCALES[question.scale], (question.unit, question.unit_zh)
        if not question.is_rate:
            return cls(scale, "", unit)
        return cls(scale, question.quantity, unit, (questionnaire.unit, questionnaire.unit_zh))

    @property
    def is_proportion(self) -> bool:
        return self.quantity == PROBABILITY or self.scale is LOG_ODDS

    @property
    def in_percent(self) -> bool:
        """In either language, since a value must not change its meaning with the page's."""
        return any(map(is_percent, self.unit))

    @property
    def unit_words(self) -> str:
        """What to give the values in. It is blank if nothing is known of that."""
        if unit := translated(*self.unit):
            return unit
        if self.quantity == FREQUENCY:
            return _("times a year")
        if self.quantity == FAILURE_RATE:
            return _("failures an hour")
        per = translated(*self.per)
        if self.quantity == PROBABILITY:
            return _("probability %(per)s") % {"per": per} if per else _("probability")
        return per

    @property
    def examples(self) -> str:
        if self.in_percent:
            return _("Type a percentage, such as 5%.")
        if self.is_proportion or self.quantity:
            forms = ["0.002", "2e-3", "0.2%"] if self.is_proportion else ["0.002", "2e-3"]
            return _("You can type %(forms)s or 1 in 500.") % {"forms": _(", ").join(forms)}
        return _("Type a number without its unit, such as 1500, 0.25 or 2e-3.")

    def examine(self, typed: Sequence[str]) -> Examined:
        values: list[float | None] = []
        faults = []
        for text in typed:
            value, fault = self._read(text) if text else (None, "")
            values.append(value)
            faults.append(fault)
        # On the scale's own axis, where values that differ in their last digits can be the same.
        places = [
            (level, float(self.scale.forward(np.array(value))))
            for level, value in enumerate(values)
            if value is not None
        ]
        # The ends come first: if they are swapped, the values between them are not at fault.
        pairs = [(places[0], places[-1]), *pairwise(places)] if len(places) > 1 else []
        wrong = ((a, b) for (a, lower), (b, higher) in pairs if lower >= higher)
        return Examined(values, faults, next(wrong, None))

    def _read(self, text: str) -> tuple[float | None, str]:
        try:
            number = without_unit(text, self.unit, self.quantity)
            value = read_value(number, self.in_percent, self.is_proportion)
        except Ambiguous as doubt:
            if len(doubt.spellings) == 1:
                return None, _("Write the percent sign too, as in 5%.")
            spellings = _(" or ").join(doubt.spellings)
            return None, _("This can be read in two ways. Write %(as)s.") % {"as": spellings}
        except InputError:
            return None, _("This is not a number that we can read.") + f" {self.examples}"
        fault = self._off_scale(value)
        return (None if fault else value), fault

    def _off_scale(self, value: float) -> str:
        if self.is_proportion and value > 1:
            return _("A probability cannot be above 1. If you mean a percentage, add its sign.")
        if self.scale is not LINEAR and value <= 0:
            return _("The value must be above 0. It can be as small as you like, such as 1e-9.")
        if self.is_proportion and not self.scale.holds(value):
            return _("The value must be below 1. It can be as close as you like, such as 0.999.")
        if self.quantity and value < 0:
            return _("The value cannot be below 0.")
        if value and not _SMALLEST <= abs(value) <= _LARGEST:
            return _("This is too large or too small to work with. Check the power of ten.")
        return ""

    def short(self, value: float) -> str:
        """Without its unit, unless that is percent."""
        if not self.in_percent:
            return figure(value)
        return f"{figure(100 * value if self.is_proportion else value)}%"

    def say(self, value: float) -> str:
        """In more than one way where there are more, so that a slip of a power of ten shows."""
        if self.in_percent:
            return self._or(self.short(value), odds(value) if self.is_proportion else "")
        number = f"{figure(value)} {translated(*self.unit)}".strip()
        if self.quantity == PROBABILITY or (self.is_proportion and not self.quantity):
            share = f" ({figure(100 * value)}%)" if value >= 1e-4 else ""
            return self._or(figure(value) + share, odds(value))
        if not self.quantity:
            return number
        if any(self.unit):
            return self._or(number, odds(value))
        whole, is_exact = whole_of(value)
        if self.quantity == FREQUENCY:
            number, once = _("%(number)s a year"), _("once in %(whole)s years")
        else:
            number, once = _("%(number)s an hour"), _("once in %(whole)s hours")
        period = roughly(once % {"whole": whole}, is_exact) if whole else ""
        return self._or(number % {"number": figure(value)}, period)

    @staticmethod
    def _or(first: str, second: str) -> str:
        if not second:
            return first
        return _("%(first)s, or %(second)s") % {"first": first, "second": second}
