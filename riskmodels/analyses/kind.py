"""What a kind of analysis must supply, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, NotRequired, TypedDict, TypeVar

from elicitation.methods.origins import OriginRecord
from elicitation.methods.review import Settings
from likelypath.errors import InputError
from likelypath.schemas import Schema
from likelypath.tables.writing import Cell
from likelypath.text import listing
from riskmodels.analyses.basis import Basis
from riskmodels.methods.accidents import Model, Progress, label_of
from riskmodels.methods.origins import Origins, RatedModel, origins_json, rests_on_priorities
from riskmodels.methods.trees import Tree
from surveys.methods.panel import Panel

Row = dict[str, Cell]
Tables = dict[str, list[Row]]

T = TypeVar("T")


class Result(TypedDict):
    """What every kind's result has. Release 0.1.0 stored no origins."""

    warnings: list[str]
    origins: NotRequired[dict[str, OriginRecord]]


S = TypeVar("S", bound=Mapping[str, object])
R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Inputs(RatedModel):
    """``panel`` and ``rate_settings`` are behind the rates, if those come from ratings.

    The links of the events in ``unreviewed`` await an admin. With ``whole``, a result is not going
    to be stored, and so its long lists are not cut.
    """

    unit: str = ""
    panel: Panel | None = None
    rate_settings: Settings | None = None
    unreviewed: frozenset[str] = frozenset()
    whole: bool = False

    @property
    def basis(self) -> Basis:
        replacing = [n for n in self.unreviewed if n in self.origins and self.origins[n].replaced]
        return Basis(self.unit, rests_on_priorities(self.origins), len(replacing))

    def keep(self, items: Sequence[T], most: int) -> list[T]:
        return list(items if self.whole else items[:most])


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
        return [
            {
                "id": name,
                "label": label_of(model, name),
                "value": origin.value,
                "origin": origin.kind,
                "question": origin.question,
                "description": origin.describe(),
            }
            for name in names
            if (origin := self.origins.get(name))
        ]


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
        return computed

    def all_tables(self, finished: Finished[S, R]) -> Tables:
        return self.tables(finished) | {"origins": finished.origin_rows()}
