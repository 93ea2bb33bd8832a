"""Placing an annual fatality risk against criteria."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote, scientific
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
    """How a tree's outcomes add up to one person's annual fatality risk, and the criteria for it.

    Args:
        exposure: The operations in a year to which that person is exposed.
        fatalities: For each outcome, the probability that it kills the person at risk.
        limit: The highest tolerable risk a year. The default is for crew; the public's is 10⁻⁴.
        negligible: The risk a year below which it is negligible; above 0 and below the limit.

    Assumptions:
        Outcomes' probabilities are per operation, operations are independent, and no two outcomes
        overlap. One that is not listed counts as harmless. The risk is an individual's, not
        society's.

    Source:
        The IMO's criteria, as Fan et al. (2022) give them. See docs/methods.md, "Tolerability".

    Example:
        >>> from elicitation.methods.units import Exposure
        >>> crew = Tolerability(Exposure(5, 500), {"fire": 0.1})  # 100 operations a year
        >>> risk = float(crew.risk({"fire": 1e-5}))
        >>> round(risk, 6), crew.region(risk)
        (0.0001, 'tolerable')
    """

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

        Example:
            >>> from elicitation.methods.units import Exposure
            >>> fire = Tolerability(Exposure(0.1, 8760), {"fire": 0.1})
            >>> round(float(fire.risk({"fire": 1.88e-5})), 3)
            0.152
        """
        fatal = np.sum([np.multiply(outcomes[n], p) for n, p in self.fatalities.items()], axis=0)
        return -np.expm1(-fatal * self.exposure.operations)

    def region(self, risk: float) -> str:
        return region_of(risk, self.limit, self.negligible)


def region_of(risk: float, limit: float, negligible: float) -> str:
    """Whether a risk is "negligible", "tolerable" or "intolerable".

    Args:
        risk: The probability of death in a year.
        limit: The highest risk that is tolerable.
        negligible: The lowest risk that is not negligible.

    Assumptions:
        It places one number. A verdict should go by the upper end of the risk's interval.

    Source:
        The IMO's regions, as Fan et al. (2022) give them. See docs/methods.md, "Tolerability".

    Example:
        >>> [region_of(risk, limit=1e-3, negligible=1e-6) for risk in (1e-7, 1e-3, 2e-3)]
        ['negligible', 'tolerable', 'intolerable']
    """
    if risk > limit:
        return "intolerable"
    return "negligible" if risk < negligible else "tolerable"


def fatal_outcomes(tree: Tree) -> list[Event]:
    """What needs a fatality probability: each consequence, or else the top event.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> tree = Tree.of(Event("leak", "or", ("hose",)), Event("hose", "basic"))
        >>> [event.id for event in fatal_outcomes(tree)]
        ['leak']
    """
    return tree.of_kind(CONSEQUENCE) or [tree.events[tree.top]]


def by_outcome(fatalities: Iterable[tuple[str, float]]) -> dict[str, float]:
    """Fatality probabilities as a mapping. An outcome may not have two that differ.

    Example:
        >>> by_outcome([("fire", 0.5), ("spill", 0.0)])
        {'fire': 0.5, 'spill': 0.0}
    """
    found: dict[str, float] = {}
    for name, probability in fatalities:
        if name in found and found[name] != probability:
            raise InputError(f"{quote(name)} has two fatality probabilities. Give it one.")
        found[name] = probability
    return found


def for_tree(wanted: Tolerability, tree: Tree, gaps: Gaps) -> tuple[Tolerability, list[str]]:
    """``wanted`` checked against a tree, with its ids spelt as the tree does; and warnings.

    Args:
        wanted: It may give fatalities for the top event or for consequences, but not both.
        tree: A fault tree or bow-tie.
        gaps: What its consequences do not cover, from ``find_gaps``.

    Example:
        >>> from elicitation.methods.units import Exposure
        >>> from riskmodels.methods.advice.tolerability import Tolerability
        >>> from riskmodels.methods.trees import Event, Tree
        >>> from riskmodels.methods.trees.sequences import Gaps
        >>> tree = Tree.of(Event("leak", "or", ("hose",)), Event("hose", "basic"))
        >>> wanted, warnings = for_tree(Tolerability(Exposure(5, 500), {"LEAK": 0.1}), tree, Gaps())
        >>> wanted.fatalities, warnings
        ({'leak': 0.1}, [])
    """
    if not wanted.fatalities:
        raise InputError("No outcome has a fatality probability. Give at least one.")
    names = Ids([tree.top, *(event.id for event in fatal_outcomes(tree))])
    if unknown := [quote(name) for name in wanted.fatalities if not names.find(name)]:
        raise InputError(
            f"{listing(unknown)} is no consequence or top event. Correct the fatalities."
        )
    fatalities = by_outcome((names.find(n) or n, p) for n, p in wanted.fatalities.items())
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

    Args:
        wanted: The exposure, the fatality probabilities and the criteria.
        outcomes: Each outcome's probability in an operation, by id.
        uncertainty: From ``propagate``, or None for no interval.
        unaccounted: The probability of a top event that no consequence follows. It is reported, and
            not added to the risk.

    Assumptions:
        Those of ``Tolerability``. The exposure and the fatality probabilities are taken as certain.
        Without an interval, ``settled`` is always true.

    Source:
        The criteria are the IMO's, as Fan et al. (2022) give them. See docs/methods.md,
        "Tolerability".

    Example:
        >>> from elicitation.methods.units import Exposure
        >>> from riskmodels.methods.advice.tolerability import Tolerability
        >>> wanted = Tolerability(Exposure(0.1, 8760), {"fire": 0.1})
        >>> placed = place_risk(wanted, {"fire": 1.88e-5}, None, unaccounted=0.0)
        >>> round(placed["outcomes"][0]["frequency"], 2), round(placed["risk"], 3), placed["region"]
        (1.65, 0.152, 'intolerable')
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
