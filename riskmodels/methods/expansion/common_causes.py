"""How a common-cause group's failures split among the sets of its members."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from likelypath.text import counted, quote
from riskmodels.methods.trees.events import BETA_FACTOR, COMMON_CAUSE_MODELS, CommonCause, Event
from riskmodels.methods.values.expressions import Expression
from riskmodels.methods.values.laws import Numbers

# Every set of members becomes an event, so their number doubles with each member.
MOST_SETS = 1_023


class Group:
    """A checked group. ``name`` is its id in results."""

    def __init__(self, name: str, members: Sequence[Event]) -> None:
        assert members[0].common_cause
        self.name, self.members = name, members
        self.cause: CommonCause = members[0].common_cause
        self.size = max(self.cause.size, len(members))
        self._check_members()
        self._check_factors()
        count = sum(math.comb(self.size, level) for level in self.levels)
        if self.cause.model != BETA_FACTOR and count > MOST_SETS:
            raise members[0].error(
                f"The common-cause group {quote(self.cause.group)} is too large to expand: its "
                f"{self.size:,} members can fail together in more than {MOST_SETS:,} ways. Split "
                "it, or use the beta factor, which suits a group of any size."
            )

    @property
    def levels(self) -> Sequence[int]:
        """The numbers of members that can fail by one cause."""
        if self.cause.model == BETA_FACTOR:
            return 1, self.size
        return range(1, len(self.cause.factors) + (2 if self.cause.model == "MGL" else 1))

    def sets(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each cause's level, and those of the members that it fails which are still in."""
        slots = [*(member.id for member in self.members), *[""] * (self.size - len(self.members))]
        for level in self.levels:
            for chosen in combinations(slots, level):
                if present := tuple(filter(None, chosen)):
                    yield level, present

    def share(self, level: int, factors: Sequence[Numbers]) -> Numbers:
        """Qₖ / Q: one cause's probability, as a share of a member's whole."""
        model, alike = self.cause.model, math.comb(self.size - 1, level - 1)
        if model == BETA_FACTOR:
            return 1 - factors[0] if level == 1 else factors[0]
        if model == "MGL":
            beyond = factors[level - 1] if level <= len(factors) else 0
            return math.prod(factors[: level - 1], start=1.0) * (1 - beyond) / alike
        if model == "alpha-factor":
            total = sum(number * alpha for number, alpha in enumerate(factors, start=1))
            return level * factors[level - 1] / (alike * np.where(total > 0, total, 1))
        return factors[level - 1]

    def _check_members(self) -> None:
        group, first = quote(self.cause.group), self.members[0]
        if self.size < 2:
            raise first.error(
                f"{quote(first.id)} is the only member of the common-cause group {group}. Put the "
                "others in it, and check that they spell its name alike."
            )
        for member in self.members:
            if member.common_cause != self.cause:
                raise member.error(
                    f"{quote(member.id)} and {quote(first.id)} give the common-cause group {group} "
                    "different factors. Give every member the same."
                )

    def _check_factors(self) -> None:
        group, model, error = quote(self.cause.group), self.cause.model, self.members[0].error
        if model not in COMMON_CAUSE_MODELS:
            raise error(f"The common-cause model {quote(model)} is unknown. Use beta-factor.")
        factors = [f.at() if isinstance(f, Expression) else f for f in self.cause.factors]
        if not all(0 <= factor <= 1 for factor in factors):
            raise error(
                f"A factor of the common-cause group {group} is outside 0 to 1. Correct it."
            )
        too_many = len(factors) > 1 if model == BETA_FACTOR else len(self.levels) > self.size
        if too_many or not factors:
            raise error(
                f"The {model} group {group} has {counted(len(factors), 'factor')} for "
                f"{self.size} members. Give one for each level that its model needs."
            )
        if model == "phi-factor" and not math.isclose(sum(factors), 1, abs_tol=1e-4):
            raise error(f"The factors of the group {group} must add up to 1. Correct them.")
        if model == "alpha-factor" and not any(factors):
            raise error(f"The factors of the group {group} are all 0. Correct them.")
