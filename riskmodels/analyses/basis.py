"""What a result's numbers are, and how a headline says so.

A headline states the worst thing that its result holds, and claims no more than was computed.
"""

from dataclasses import dataclass

from likelypath.text import counted, scientific, with_odds

ON_PRIORITIES = "It rests on relative priorities, so it ranks causes and is no true probability."
UNSEEN = "A cause that no path can show may matter more."


@dataclass(frozen=True)
class Basis:
    """What a result's numbers are: per ``unit``, or only ``relative`` to each other.

    ``unreviewed`` counts the typed values that a rate replaced by a link that awaits review.
    """

    unit: str = ""
    relative: bool = False
    unreviewed: int = 0

    def amount(self, probability: float) -> str:
        if self.relative:
            return scientific(probability, 2)
        return f"{with_odds(probability)} {self.unit}".strip()

    def qualify(self, headline: str) -> str:
        if self.relative:
            headline += f" {ON_PRIORITIES}"
        if self.unreviewed:
            headline += f" Unreviewed links replace {counted(self.unreviewed, 'typed value')}."
        return headline
