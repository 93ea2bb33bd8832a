"""The boxes in which an expert types an estimate, and all that the page says back."""

from collections.abc import Sequence
from dataclasses import dataclass

from django import forms
from django.utils.translation import gettext as _

from surveys.kinds.fields import Asked
from surveys.kinds.measures import Measure
from surveys.kinds.ranges import RangePicture, draw_ranges
from surveys.kinds.spoken import figure
from surveys.methods.packing import UNSURE
from surveys.methods.typed_estimates import is_odds


@dataclass(frozen=True)
class Box:
    """``said`` is the value in words, or what is wrong with it if it ``is_unreadable``."""

    key: str
    label: str
    meaning: str
    typed: str
    said: str
    is_unreadable: bool
    is_wrong: bool


def best_level(levels: Sequence[float]) -> int | None:
    """The one nearest to a half, of those between the ends."""
    return min(range(1, len(levels) - 1), key=lambda n: abs(levels[n] - 0.5), default=None)


def asking_order(levels: Sequence[float]) -> list[int]:
    """The ends come first, because a best value given first draws them towards itself."""
    best = best_level(levels)
    first = [0, len(levels) - 1] if best is None else [0, len(levels) - 1, best]
    return list(dict.fromkeys([*first, *range(len(levels))]))


def level_label(levels: Sequence[float], level: int) -> str:
    names = {best_level(levels): _("Best"), 0: _("Low"), len(levels) - 1: _("High")}
    return names.get(level) or _("%(chance)s value") % {"chance": _chance(levels[level])}


def _meaning(below: float) -> str:
    if below == 0.5:
        return _("The true value is as likely to be above this as below it.")
    if below < 0.5:
        text = _("There is a %(chance)s chance that the true value is below this.")
        return text % {"chance": _chance(below)}
    text = _("There is a %(chance)s chance that the true value is above this.")
    return text % {"chance": _chance(1 - below)}


def _chance(probability: float) -> str:
    return f"{figure(round(100 * probability, 6))}%"


def range_words(measure: Measure, levels: Sequence[float], values: Sequence[float]) -> str:
    """Such as "Low 0.001; Best 0.01; High 0.1"."""
    named = (f"{level_label(levels, n)} {measure.short(value)}" for n, value in enumerate(values))
    return _("; ").join(named)


class EstimateField(Asked):
    """Its own value is "I can't judge this", or blank. ``keys`` and ``typed`` are by level."""

    template = "surveys/expert/estimate.html"

    def __init__(
        self,
        label: str,
        required: bool,
        measure: Measure,
        levels: Sequence[float],
        keys: Sequence[str],
        typed: Sequence[str],
    ) -> None:
        super().__init__(label=label, required=required)
        self.measure, self.levels, self.keys, self.typed = measure, levels, keys, typed
        self.examined = measure.examine(typed)
        self.panel: Sequence[float] = ()

    def validate(self, value: str | None) -> None:
        if value == UNSURE or self.examined.quantiles:
            return
        if any(self.typed):
            raise forms.ValidationError(_("Please finish or correct this estimate, or clear it."))
        if self.required:
            raise forms.ValidationError(_("Please give an estimate."))

    @property
    def boxes(self) -> list[Box]:
        boxes = []
        for level in asking_order(self.levels):
            value, fault = self.examined.values[level], self.examined.faults[level]
            boxes.append(
                Box(
                    key=self.keys[level],
                    label=level_label(self.levels, level),
                    meaning=_meaning(self.levels[level]),
                    typed=self.typed[level],
                    said=fault if value is None else self.measure.say(value),
                    is_unreadable=bool(fault),
                    is_wrong=bool(fault) or level in (self.examined.disorder or ()),
                )
            )
        return boxes

    @property
    def disorder(self) -> str:
        if not self.examined.disorder:
            return ""
        lower, higher = (level_label(self.levels, level) for level in self.examined.disorder)
        text = _("These are out of order: “%(higher)s” must be greater than “%(lower)s”.")
        text %= {"lower": lower, "higher": higher}
        if any(is_odds(self.typed[level]) for level in self.examined.disorder):
            text += " " + _("Note that 1 in 500 is less than 1 in 10.")
        return text

    @property
    def summary(self) -> str:
        values = self.examined.quantiles
        if not values:
            return _("This estimate does not count yet.") if any(self.typed) else ""
        return _("You are %(chance)s sure that it lies between %(low)s and %(high)s.") % {
            "chance": _chance(self.levels[-1] - self.levels[0]),
            "low": self.measure.short(values[0]),
            "high": self.measure.short(values[-1]),
        }

    @property
    def panel_words(self) -> str:
        return range_words(self.measure, self.levels, self.panel)

    @property
    def picture(self) -> RangePicture | None:
        ranges = {_("You"): self.examined.quantiles, _("The panel"): self.panel}
        drawn = {label: values for label, values in ranges.items() if values}
        return draw_ranges(self.measure, drawn, best_level(self.levels)) if drawn else None
