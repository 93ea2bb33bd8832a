"""What the library's analyses share: checking their arguments, running, and giving DataFrames."""

from collections.abc import Iterable, Mapping
from typing import Literal

import pandas as pd

from likelypath.errors import InputError
from likelypath.frames import Results, TableLike, as_source, cell_text, frame_of, warn
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote
from riskmodels.analyses.advice_settings import Costs
from riskmodels.analyses.kind import AnalysisKind, Computed, Finished, R, S, Tables
from riskmodels.analyses.routes import RouteSettings
from riskmodels.call_inputs import Call
from riskmodels.files.costs import read_measures
from riskmodels.methods.accidents import Model
from riskmodels.methods.advice.remedies import candidates
from riskmodels.methods.advice.tolerability import (
    NEEDS_A_TREE,
    by_outcome,
    fatal_outcomes,
)
from riskmodels.methods.trees import Tree

ByScenario = Mapping[str, Mapping[str, float]]
GateRule = Literal["conditional", "complement"]


def run(kind: AnalysisKind[S, R], prepared: Call, settings: S) -> Computed[R]:
    computed = kind.run(prepared.inputs, settings, lambda share, step: None)
    computed.result["warnings"] = [*prepared.remarks, *computed.result["warnings"]]
    return computed


def results_of(
    kind: AnalysisKind[S, R], prepared: Call, settings: S, computed: Computed[R], more: Tables
) -> Results:
    model, origins, result = prepared.inputs.model, prepared.inputs.origins, computed.result
    finished = Finished(settings, result, origins, isinstance(model, Tree), lambda: model)
    frames = {}
    for name, rows in (more | kind.all_tables(finished)).items():
        is_by_id = bool(rows) and next(iter(rows[0])) == "id"
        frames[name] = frame_of(rows, "id" if is_by_id else "")
    warn(result["warnings"])
    return Results(computed.headline, frames, result["warnings"])


def ids_from(given: str | Iterable[str], keyword: str) -> list[str]:
    """One id or several. Ids are text, though a caller may write 48 for "48"."""
    if isinstance(given, Mapping | pd.Series | pd.DataFrame):
        raise InputError(
            f"Give {keyword} as a list of ids, not a {type(given).__name__}. In evidence, write "
            '"!" before the id of what does not occur.'
        )
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [cell_text(given)]
    return [cell_text(name) for name in given]


def by_scenario(given: ByScenario | None, keyword: str) -> ByScenario:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(hasattr(own, "items") for own in given.values()):
        raise InputError(f'Give {keyword} by scenario, as in {{"Worn": {{"valve": 0.5}}}}.')
    return given


def route_from(source: str | None, target: str | None, gate_rule: GateRule) -> RouteSettings:
    route = RouteSettings(gate_rule=gate_rule)
    if source is not None:
        route["source"] = cell_text(source)
    if target is not None:
        route["target"] = cell_text(target)
    return route


def find(name: str, known: Iterable[str], noun: str) -> str:
    known = list(known)
    if (found := Ids(known).find(cell_text(name))) is None:
        remedy = f"Use {listing(known, last='or')}." if known else "The model has none."
        raise InputError(f"There is no {noun} {quote(str(name))}. {remedy}")
    return found


def costs_from(table: TableLike, model: Model) -> Costs:
    notes: list[str] = []
    measures = read_measures(as_source(table, "costs", "event"), notes)
    warn(notes)
    fixable = Ids(candidates(model))
    return {
        fixable.find(name) or name: (measure.cost, measure.reduction)
        for name, measure in measures.items()
    }


def fatalities_from(given: Mapping[str, float], model: Model) -> dict[str, float]:
    if not isinstance(model, Tree):
        raise InputError(NEEDS_A_TREE)
    outcomes = [event.id for event in fatal_outcomes(model)]
    return by_outcome((find(name, outcomes, "consequence"), float(p)) for name, p in given.items())
