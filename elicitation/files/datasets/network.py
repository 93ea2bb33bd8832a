"""A pairwise study's comparisons, and the priorities that they give."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from elicitation.methods.anp import (
    GOAL,
    Anchor,
    Comparison,
    Synthesis,
    priorities_as_rates,
    run_anp,
)
from elicitation.methods.records import RateRecord, count_unsure
from likelypath.text import fold
from surveys.methods.panel import BasePanel, Prompt


class Names:
    """What the tables call each event and section. No two are alike, and none is the goal's."""

    def __init__(self, prompts: Sequence[Prompt]) -> None:
        self._taken = {GOAL}
        self.events = {prompt.code: self._free(prompt.code, "event") for prompt in prompts}
        titles = dict.fromkeys(prompt.section for prompt in prompts)
        self.sections = {title: self._free(title, "section") for title in titles}
        self.clusters = {self.events[p.code]: self.sections[p.section] for p in prompts}

    def _free(self, name: str, kind: str) -> str:
        while fold(name) in self._taken:
            name = f"{name} ({kind})"
        self._taken.add(fold(name))
        return name


class Compared(NamedTuple):
    """One answer, under the tables' ``Names``. A ``ratio`` of None is "I can't judge this".

    With no ``expert``, it compares a section's only event with itself, as the design implies.
    """

    expert: str
    control: str
    first: str
    second: str
    ratio: float | None


@dataclass(frozen=True)
class Network:
    """The events are the ANP's elements, and their sections its clusters."""

    events: Sequence[Prompt]
    answers: Sequence[Compared]
    anchor: Anchor | None = None

    @cached_property
    def names(self) -> Names:
        return Names(self.events)

    def synthesis(self, panel: BasePanel) -> Synthesis:
        weights, clusters = weights_of(panel), self.names.clusters
        comparisons = [
            Comparison(control, first, second, ratio, weights[expert], first not in clusters)
            for expert, control, first, second, ratio in self.answers
            if ratio is not None
        ]
        return run_anp(comparisons, clusters)

    def records(self, found: Synthesis) -> list[RateRecord]:
        """Before any measured value or count is put in."""
        names = self.names.events
        priorities = {code: found.priorities.get(name, 0.0) for code, name in names.items()}
        rates = priorities_as_rates(priorities, self.anchor)
        respondents: dict[str, set[str]] = defaultdict(set)
        unsure: set[tuple[str, str]] = set()
        codes = {name: code for code, name in names.items()}
        for expert, _, first, second, ratio in self.answers:
            for name in (first, second):
                if ratio is None and name in codes:
                    unsure.add((expert, codes[name]))
                elif ratio is not None and expert:
                    respondents[name].add(expert)
        everyone = set[str]().union(*respondents.values())
        records = [
            RateRecord(
                event=code,
                responses=len(respondents.get(name, everyone)),
                priority=priorities[code],
                rate=rates.get(code),
                flags="",
            )
            for code, name in names.items()
        ]
        return count_unsure(records, unsure)


def weights_of(panel: BasePanel) -> dict[str, float]:
    """By expert. A comparison that is no expert's stands alone, so any weight would do."""
    return {"": 1.0} | dict(zip(panel.experts, panel.scores.tolist(), strict=True))
