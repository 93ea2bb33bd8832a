"""What a kind of analysis must supply, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, NamedTuple, NotRequired, TypedDict, TypeVar

from elicitation.methods.origins import OriginRecord
from elicitation.methods.review import Settings
from likelypath.errors import InputError
from likelypath.schemas import Schema
from likelypath.tables.writing import Cell
from likelypath.text import listing
from riskmodels.analyses.basis import Basis
from riskmodels.analyses.wording import facts_of_value
from riskmodels.methods.accidents import Model, Progress, label_of
from riskmodels.methods.drawn import Distributions
from riskmodels.methods.expansion.initiators import Initiators
from riskmodels.methods.expansion.logic import Expansion
from riskmodels.methods.expansion.mission import Mission
from riskmodels.methods.origins import Origins, RatedModel, origins_json, rests_on_priorities
from riskmodels.methods.trees import Tree
from surveys.methods.estimates import Estimates
from surveys.methods.panel import Panel
from surveys.methods.quantities import FREQUENCY, PROBABILITY, QUANTITIES

Row = dict[str, Cell]
Tables = dict[str, list[Row]]

T = TypeVar("T")


class Measured(TypedDict):
    """The ``quantity`` of a model's outcomes, and whether they are means over its mission."""

    quantity: str
    averaged: bool


class Result(TypedDict):
    """What every kind's result has. Release 0.1.0 stored no origins, and had only probabilities."""

    warnings: list[str]
    origins: NotRequired[dict[str, OriginRecord]]
    basis: NotRequired[Measured]


S = TypeVar("S", bound=Mapping[str, object])
R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Inputs(RatedModel):
    """``panel`` and ``rate_settings`` are behind the rates, if those come from ratings.

    The links of the events in ``unreviewed`` await an admin. With ``whole``, a result is not going
    to be stored, and so its long lists are not cut.

    ``distributions`` are those of ``estimates`` and of ratings that counts have updated.
    """

    unit: str = ""
    panel: Panel | None = None
    rate_settings: Settings | None = None
    unreviewed: frozenset[str] = frozenset()
    whole: bool = False
    distributions: Distributions = field(default_factory=dict)
    estimates: Estimates | None = None

    @cached_property
    def basis(self) -> Basis:
        replacing = [n for n in self.unreviewed if n in self.origins and self.origins[n].replaced]
        basis = Basis(self.unit, rests_on_priorities(self.origins), len(replacing))
        if not isinstance(self.model, Tree):
            return basis
        tree = self.model
        mission = Mission.of(tree)
        quantity = Initiators(Expansion(tree)).of_model() if tree.initiators else None
        return replace(basis, quantity=quantity or PROBABILITY, averaged=mission.averaged)

    def keep(self, items: Sequence[T], most: int) -> list[T]:
        return list(items if self.whole else items[:most])


def with_quantity(rows: list[Row], quantity: str) -> list[Row]:
    """Says so on each row, where the numbers are no probabilities. A frequency heads its column."""
    if quantity == PROBABILITY:
        return rows
    column = QUANTITIES[FREQUENCY].column if quantity == FREQUENCY else "probability"
    return [
        {key.replace("probability", column): cell for key, cell in row.items()}
        | {"quantity": quantity}
        for row in rows
    ]


class Computed(NamedTuple, Generic[R]):
    headline: str
    result: R


@dataclass(frozen=True)
class Finished(Generic[S, R]):
    """A result with what it came from. A large model is slow to open, so that waits for a need."""

    settings: S
    result: R
    origins: Origins
    of_tree: bool
    open_model: Callable[[], Model]

    @cached_property
    def model(self) -> Model:
        return self.open_model()

    def origin_rows(self) -> list[Row]:
        """Each number that was used, in the model's order."""
        model = self.model
        names = model.events if isinstance(model, Tree) else model.ids
        used = {name: origin for name in names if (origin := self.origins.get(name))}
        is_mixed = any(origin.quantity != PROBABILITY for origin in used.values())
        rows = []
        for name, origin in used.items():
            facts = facts_of_value(model.events[name]) if isinstance(model, Tree) else []
            row: Row = {
                "id": name,
                "label": label_of(model, name),
                "value": origin.value,
                "origin": origin.kind,
                "question": origin.question,
                "description": "; ".join([origin.describe(), *facts]),
            }
            rows.append(row | {"quantity": origin.quantity} if is_mixed else row)
        return rows

    @property
    def quantity(self) -> str:
        return self.result["basis"]["quantity"] if "basis" in self.result else PROBABILITY


class AnalysisKind(ABC, Generic[S, R]):
    """``S`` and ``R`` are the ``TypedDict`` of its settings and of its result.

    Settings hold only what was asked for, so each key is optional.
    """

    # ``name`` is stored, and is part of its routes. ``label`` heads its page.
    name: str
    label: str
    # Its Celery task, and that job's title.
    task: str
    action: str
    # The module of its pages, which has the views ``new`` and ``result``.
    views: str
    # The ``TypedDict`` of those settings that a caller may give, as through the API.
    asked: type
    settings: Schema[S]
    results: Schema[R]
    needs_tree = False
    # Whether it draws from the rates' distributions, which take time to work out.
    draws = False

    @abstractmethod
    def compute(self, inputs: Inputs, settings: S, report: Progress) -> Computed[R]:
        """It runs in a child process. Pass the headline through ``inputs.basis.qualify``."""

    @abstractmethod
    def tables(self, finished: Finished[S, R]) -> Tables:
        """The result's rows, for downloads and DataFrames. The first table is the main one."""

    def check_asked(self, names: Iterable[str]) -> None:
        if others := sorted(set(names) - set(self.asked.__annotations__)):
            raise InputError(
                f"The kind {self.name} does not take {listing(others)}. Leave that out."
            )

    def run(self, inputs: Inputs, settings: S, report: Progress) -> Computed[R]:
        computed = self.compute(inputs, settings, report)
        computed.result["origins"] = origins_json(inputs.origins)
        basis = inputs.basis
        computed.result["basis"] = Measured(quantity=basis.quantity, averaged=basis.averaged)
        return computed

    def all_tables(self, finished: Finished[S, R]) -> Tables:
        return self.tables(finished) | {"origins": finished.origin_rows()}
