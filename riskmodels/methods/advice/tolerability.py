"""Placing an annual fatality risk against criteria."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from likelypath.text import Names, listing, quote, scientific
from riskmodels.methods.advice.firmness import ends_of
from riskmodels.methods.advice.records import AnnualRisk
from riskmodels.methods.advice.uncertainty import Uncertainty
from riskmodels.methods.trees import CONSEQUENCE, Event, Tree
from riskmodels.methods.trees.sequences import Gaps
from surveys.methods.panel import Floats

# The IMO's individual risks per year, as Fan et al. (2022) give them.
NEGLIGIBLE = 1e-6
IMO_LIMITS = {"crew": 1e-3, "public": 1e-4}

NEEDS_A_TREE = "A path understates an accident's probability, so tolerability needs a tree."


@dataclass(frozen=True)
class Tolerability:
    """``fatalities`` gives, for each outcome, the probability that it kills the person at risk."""

    exposure: Exposure
    fatalities: Mapping[str, float]
    limit: float = IMO_LIMITS["crew"]
    negligible: float = NEGLIGIBLE

    def __post_init__(self) -> None:
        if not 0 < self.negligible < self.limit <= 1:
            raise InputError("The negligible risk must lie above 0 and below the tolerable limit.")
        if not all(0 <= probability <= 1 for probability in self.fatalities.values()):
            raise InputError("A fatality probability lies from 0 to 1. Correct it.")

    def risk(self, outcomes: Mapping[str, Floats | float]) -> Floats:
        """The probability of a fatal accident in a year. An outcome may happen many times in one.

        >>> fire = Tolerability(Exposure(0.1, 8760), {"fire": 0.1})
        >>> round(float(fire.risk({"fire": 1.88e-5})), 3)
        0.152
        """
        fatal = np.sum([np.multiply(outcomes[n], p) for n, p in self.fatalities.items()], axis=0)
        return -np.expm1(-fatal * self.exposure.operations)

    def region(self, risk: float) -> str:
        return region_of(risk, self.limit, self.negligible)


def region_of(risk: float, limit: float, negligible: float) -> str:
    if risk > limit:
        return "intolerable"
    return "negligible" if risk < negligible else "tolerable"


def fatal_outcomes(tree: Tree) -> list[Event]:
    """What needs a fatality probability: each consequence, or else the top event."""
    return tree.of_kind(CONSEQUENCE) or [tree.events[tree.top]]


def for_tree(wanted: Tolerability, tree: Tree, gaps: Gaps) -> tuple[Tolerability, list[str]]:
    """With its ids spelt as the tree does, and warnings."""
    names = Names([tree.top, *(event.id for event in fatal_outcomes(tree))])
    if unknown := [quote(name) for name in wanted.fatalities if not names.find(name)]:
        raise InputError(
            f"{listing(unknown)} is no consequence or top event. Correct the fatalities."
        )
    fatalities = {names.find(name) or name: p for name, p in wanted.fatalities.items()}
    if fatalities.get(tree.top) and sum(map(bool, fatalities.values())) > 1:
        raise InputError(
            "The consequences are part of the top event, so its deaths would count twice. Give "
            "fatalities for the one or for the others."
        )
    warnings = []
    missing = [event.id for event in fatal_outcomes(tree) if event.id not in fatalities]
    if missing and not fatalities.get(tree.top):
        warnings.append(
            f"With no fatality probability, these count as harmless: {listing(missing)}."
        )
    if gaps.probability and not fatalities.get(tree.top):
        warnings.append(
            f"No consequence covers “{gaps.likeliest}”. Such cases, of probability "
            f"{scientific(gaps.probability)} in all, count as harmless. Add their consequences."
        )
    if wanted.exposure.operations < 1:
        warnings.append(f"{wanted.exposure.describe()}. Check that the hours are not swapped.")
    return replace(wanted, fatalities=fatalities), warnings


def place_risk(
    wanted: Tolerability,
    outcomes: Mapping[str, float],
    uncertainty: Uncertainty | None,
    unaccounted: float,
) -> AnnualRisk:
    """The annual risk with its interval and its region, fit for JSON.

    ``unaccounted`` is the probability of a top event that no consequence follows.
    """
    risk = float(wanted.risk(outcomes))
    interval = share_intolerable = None
    if uncertainty:
        interval = uncertainty.jackknife.interval(wanted.risk(uncertainty.cases.outcomes))
        drawn = wanted.risk(uncertainty.draws.outcomes)
        share_intolerable = uncertainty.share_above(drawn, wanted.limit)
    best, worst = (wanted.region(end) for end in interval or (risk, risk))
    exposure = wanted.exposure
    return {
        "risk": risk,
        **ends_of(interval),
        "share_intolerable": share_intolerable,
        "region": wanted.region(risk),
        "worst_region": worst,
        "settled": best == worst,
        "unaccounted": unaccounted,
        "operations": exposure.operations,
        "limit": wanted.limit,
        "negligible": wanted.negligible,
        "hours_per_operation": exposure.hours_per_operation,
        "hours_per_year": exposure.hours_per_year,
        "outcomes": [
            {
                "id": name,
                "frequency": outcomes[name] * exposure.operations,
                "annual": exposure.annual(outcomes[name]),
                "fatality": fatality,
                "risk": exposure.annual(outcomes[name] * fatality),
            }
            for name, fatality in wanted.fatalities.items()
        ],
    }
