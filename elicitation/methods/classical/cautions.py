"""What a reader of a panel's scores and weights should be told."""

from collections.abc import Iterator, Sequence

import numpy as np

from elicitation.methods.classical.bins import Mask
from elicitation.methods.classical.transformed import Transformed
from elicitation.methods.weighting import EQUAL, Weighting
from likelypath.text import counted, listing, percent, quote
from surveys.methods.panel import Floats

ENOUGH_SEEDS = 8
# N is lowered much when it is at most this share of what the middle expert answered.
_MUCH_LOWER = 0.75
_NEARLY_ALL = 0.9


class Cautions:
    def __init__(self, panel: Transformed, chosen: str) -> None:
        self.panel, self.chosen = panel, chosen
        self.experts, self.codes = panel.estimates.experts, panel.estimates.codes
        self.took_part = panel.answered.any(axis=0)

    def about_seeds(self) -> Iterator[str]:
        count = self.panel.seeds.count
        unanswered = self.panel.estimates.is_seed & ~self.panel.answered.any(axis=1)
        if unanswered.any():
            yield (
                f"Nobody answered {counted(int(unanswered.sum()), 'seed')} "
                f"({_named(self.codes, unanswered)}), which the scores leave out."
            )
        if 0 < count < ENOUGH_SEEDS:
            yield (
                f"The scores rest on only {counted(count, 'seed')}. With fewer than about "
                f"{ENOUGH_SEEDS}, they can hardly tell a good expert from a lucky one. Add seeds"
                f"{'' if self.chosen == EQUAL else ', or use equal weights'}."
            )

    def about_experts(self) -> Iterator[str]:
        if not self.took_part.all():
            yield f"No estimate came from {_named(self.experts, ~self.took_part)}."
        if not self.panel.seeds.count:
            return
        answered = self.panel.seeds.answered.sum(axis=0)
        unscored = self.took_part & (answered == 0)
        if unscored.any():
            yield (
                f"{_named(self.experts, unscored)} answered no seed, which gives a calibration "
                f"of 0{'' if self.chosen == EQUAL else ' and no weight'}."
            )
        least = int(answered[answered > 0].min())
        usual = int(np.quantile(answered[answered > 0], 0.5, method="higher"))
        if least <= _MUCH_LOWER * usual:
            yield (
                f"{_named(self.experts, answered == least)} answered only {least} of the "
                f"{self.panel.seeds.count} seeds, so every expert's calibration is tested as if "
                f"on {counted(least, 'seed')}, and tells good from poor less well. Ask for the "
                "missing answers, or leave out those who gave so few."
            )
        elif least < ENOUGH_SEEDS <= self.panel.seeds.count:
            yield (
                f"Some seeds were left unanswered, so calibration is tested as if on only "
                f"{counted(least, 'seed')}. With fewer than about {ENOUGH_SEEDS}, it can hardly "
                "tell a good expert from a lucky one. Ask for the missing answers."
            )

    def about_weights(self, asked: Weighting, shares: Floats, weights: Floats) -> Iterator[str]:
        if self.chosen == EQUAL and asked.cut_off != 0:
            why = "it applies only to performance weights"
            if not self.panel.seeds.count:
                why = "without answers to seeds the weights are equal"
            yield f"The cut-off is not used for the estimates: {why}."
        answered = self.panel.answered.any(axis=1)
        unanswered = ~answered & ~self.panel.estimates.is_seed
        if unanswered.any():
            yield f"The panel has no estimate of {_named(self.codes, unanswered)}: nobody gave one."
        unweighted = answered & ~weights.any(axis=0)
        if unweighted.any():
            yield (
                f"The panel has no estimate of {_named(self.codes, unweighted)}, which only "
                "experts without weight answered. Ask the others, lower the cut-off, or use equal "
                "weights."
            )
        if self.took_part.sum() > 1 and shares.max() >= _NEARLY_ALL:
            heaviest = quote(self.experts[int(shares.argmax())])
            yield (
                f"{heaviest} has {percent(float(shares.max()))} of the weight, so the panel says "
                "little more than this one expert."
            )


def _named(names: Sequence[str], marked: Mask) -> str:
    return listing([quote(names[position]) for position in np.flatnonzero(marked).tolist()], 6)
