"""The choices and the data that, with a panel, decide its rates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from elicitation.methods.conversion import OF_PRIORITIES, Conversion, conversion_to
from elicitation.methods.counts import Count
from elicitation.methods.intervals import INTERVAL_KINDS, JACKKNIFE
from elicitation.methods.rates import DEFAULT_METHOD, Method
from elicitation.methods.records import VALUE_COLUMNS
from elicitation.methods.units import Exposure
from elicitation.methods.weighting import Weighting
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import quote
from surveys.methods.panel import BasePanel
from surveys.methods.quantities import PROBABILITY, QUANTITIES

AnyPanel = TypeVar("AnyPanel", bound=BasePanel)


@dataclass(frozen=True)
class Measurement:
    """``rate`` is in its ``quantity``: a probability, a frequency a year or failures an hour."""

    rate: float
    source: str
    quantity: str = PROBABILITY

    def check(self, event: str, quantity: str) -> None:
        """Refuse it, unless it can stand in for a question of ``quantity``."""
        given, wanted = QUANTITIES[self.quantity], QUANTITIES[quantity]
        if given != wanted:
            raise InputError(
                f"The measured value of {quote(event)} is a {given.label}, but its question asks "
                f"for a {wanted.label}. Give it as {VALUE_COLUMNS[quantity]}, or change the "
                "question's quantity."
            )
        if quantity != PROBABILITY and not 0 <= self.rate < math.inf:
            raise InputError(f"The measured {given.label} of {quote(event)} must be 0 or more.")


@dataclass(frozen=True)
class Settings:
    """The choices that turn a panel into reviewed rates.

    Args:
        method: How to pool the ratings, and the safety criterion.
        equal_weights: Whether to ignore the experts' scores.
        resamples: Any number asks for ``intervals``, of which only the percentile kind draws.
            Advice draws this many panels.
        seed: Fixes those draws.
        exposure: Operating hours, which add each event's annual probability.
        measured: Rates that stand in for elicited ones, by event.
        targets: Sample sizes, by event. An event with fewer responses is flagged.
        intervals: "jackknife", or "percentile" to reproduce release 0.1.0.
        quantities: By question, those that are not probabilities. ``for_panel`` fills it in.
        unit: What the rates are per. It decides which hours a conversion needs.
        relative: Whether the rates are priorities that no known rate scales.
        weighting: How the experts behind estimates are weighted.
        performance_weights: Whether ratings take the experts' weights from the seeds too.
        observed: Counts from the plant, by event, which update its elicited rate.

    Assumptions:
        A measured value is taken as certain, and a probability as per the rest's operation.
        Percentile intervals are too narrow for a small panel.

    Source:
        See docs/methods.md, "From judgements to rates", for each choice's.

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.array([3.0, 1.0]), SEVEN_POINT)
        >>> Settings(equal_weights=True).weigh(panel).scores.tolist()
        [1.0, 1.0]
    """

    method: Method = DEFAULT_METHOD
    equal_weights: bool = False
    resamples: int | None = None
    seed: int = 0
    exposure: Exposure | None = None
    measured: Mapping[str, Measurement] = field(default_factory=dict)
    targets: Mapping[str, int] = field(default_factory=dict)
    intervals: str = JACKKNIFE.name
    quantities: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""
    relative: bool = False
    weighting: Weighting = field(default_factory=Weighting)
    performance_weights: bool = False
    observed: Mapping[str, Sequence[Count]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        INTERVAL_KINDS.check(self.intervals)
        for quantity in self.quantities.values():
            QUANTITIES.check(quantity)

    @property
    def caveat(self) -> str:
        return INTERVAL_KINDS[self.intervals].caveat

    def quantity(self, code: str) -> str:
        return self.quantities.get(code, PROBABILITY)

    def conversion(self, code: str) -> Conversion:
        if self.relative and self.quantity(code) != PROBABILITY:
            return OF_PRIORITIES
        return conversion_to(self.quantity(code), self.unit, self.exposure)

    def factor(self, code: str) -> float | None:
        """What turns the experts' rate into the question's quantity, if that is known."""
        return self.conversion(code).factor

    def for_panel(self, panel: BasePanel) -> "Settings":
        """With the quantities of its questions. Without a questionnaire, measured data set them."""
        stated = {prompt.code: prompt.quantity for prompt in panel.prompts}
        if panel.labels_only or not panel.prompts:
            names = Ids(panel.events)
            stated |= {names.find(e) or e: given.quantity for e, given in self.measured.items()}
        quantities = {code: name for code, name in stated.items() if name != PROBABILITY}
        return replace(self, quantities=quantities | dict(self.quantities))

    def weigh(self, panel: AnyPanel) -> AnyPanel:
        return replace(panel, scores=np.ones(len(panel.experts))) if self.equal_weights else panel

    def without_intervals(self) -> "Settings":
        return replace(self, resamples=None)
