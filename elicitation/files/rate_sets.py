"""A rate set's results, as the database keeps them."""

from typing import NotRequired, TypedDict

from elicitation.methods.classical import Assessment
from elicitation.methods.records import RateRecord
from likelypath.schemas import Schema


class Consistency(TypedDict):
    control: str
    cluster: str
    ratio: float
    acceptable: bool


class Weighed(TypedDict):
    """The weights and the cut-off that were used, where the settings may leave them open."""

    weights: str
    cut_off: float
    seeds: int
    verdict: str
    weighted_experts: int


class Facts(TypedDict):
    """What else a reader needs. All but the unit depends on the kind of question."""

    unit: str
    # Present, and true, if the experts weigh equally because nothing scores them.
    unscored: NotRequired[bool]
    # From ratings.
    scale: NotRequired[str]
    bounds: NotRequired[tuple[float, float]]
    straight_liners: NotRequired[list[str]]
    # Present, and true, where every question asks for an estimate.
    no_ratings: NotRequired[bool]
    # From estimates that someone gave.
    estimates: NotRequired[Weighed]
    # From comparisons. ``anchor`` is the event of known rate, and that rate.
    matrices: NotRequired[list[Consistency]]
    anchor: NotRequired[tuple[str, float] | None]
    inconsistent: NotRequired[list[str]]


class SubgroupRates(TypedDict):
    """Release 0.1.0 did not count each event's ``responses``."""

    name: str
    experts: int
    rates: dict[str, float]
    responses: NotRequired[dict[str, int]]


class Division(TypedDict):
    """The panel, divided by its answers to one background question."""

    key: str
    title: str
    groups: list[SubgroupRates]


RECORD = Schema[RateRecord]("rate set")
FACTS = Schema[Facts]("rate set")
DIVISION = Schema[Division]("rate set")
SCORING = Schema[Assessment]("rate set")
