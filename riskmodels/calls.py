"""What the library's analyses share: checking their arguments, running, and giving DataFrames."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import pandas as pd

from elicitation.files.rates import read_rate_origins
from elicitation.library import Pooling, labelled_records, settings_from
from elicitation.methods.origins import rate_origins
from elicitation.methods.records import VALUE_COLUMNS
from elicitation.methods.units import Exposure
from elicitation.remarks import remarks_on
from likelypath.errors import InputError
from likelypath.frames import Results, TableLike, as_source, cell_text, frame_of, warn
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote
from riskmodels.analyses.advice_settings import Costs
from riskmodels.analyses.kind import AnalysisKind, Computed, Finished, Inputs, R, S, Tables
from riskmodels.analyses.routes import RouteSettings
from riskmodels.files.costs import read_measures
from riskmodels.methods.accidents import Model
from riskmodels.methods.advice.remedies import candidates
from riskmodels.methods.advice.tolerability import (
    NEEDS_A_TREE,
    by_outcome,
    fatal_outcomes,
)
from riskmodels.methods.networks import Network
from riskmodels.methods.origins import with_quantities_of
from riskmodels.methods.trees import Tree
from riskmodels.methods.trees.rates import rate_keys_of
from surveys.methods.panel import Panel

Rates: TypeAlias = Panel | TableLike | pd.Series | Mapping[str, float]
ByScenario = Mapping[str, Mapping[str, float]]
GateRule = Literal["conditional", "complement"]


class Call(NamedTuple):
    inputs: Inputs
    remarks: list[str]


def prepare(
    model: Model, rates: Rates | None, unit: str, pooling: Pooling, exposure: Exposure | None
) -> Call:
    if not isinstance(model, Tree | Network):
        raise InputError("Give a model. likelypath.read_model makes one from a table.")
    inputs, settings = Inputs(model, unit=unit.strip(), whole=True), settings_from(pooling)
    if isinstance(rates, Panel):
        settings = with_quantities_of(model, replace(settings, unit=inputs.unit), rates)
        if settings.quantities:
            settings = replace(settings, exposure=exposure)
        records = labelled_records(rates, settings)
        inputs = replace(
            inputs, of_rates=rate_origins(records), panel=rates, rate_settings=settings
        )
        return Call(inputs, list(remarks_on(rates, settings, records)))
    if pooling:
        raise InputError(f"Without a panel there is no use for {listing(sorted(pooling))}.")
    notes: list[str] = []
    if rates is not None:
        source = as_source(_rates_table(rates, model), "rates", "event")
        inputs = replace(inputs, of_rates=read_rate_origins(source, notes))
    return Call(inputs, [note.removeprefix("Warning: ") for note in notes])


def _rates_table(rates: TableLike | pd.Series | Mapping[str, float], model: Model) -> TableLike:
    """Priorities get the layout that ``likelypath anp`` writes, which says that they are such.

    A dict has no columns to say what its numbers are, so each is in its event's quantity.
    """
    if isinstance(rates, Mapping) and isinstance(model, Tree):
        keys = rate_keys_of(model, map(cell_text, rates))
        columns = {key: VALUE_COLUMNS[model.events[name].quantity] for name, key in keys.items()}
        rows = [{"event": key, columns.get(cell_text(key), "rate"): r} for key, r in rates.items()]
        return pd.DataFrame(rows, columns=["event", *VALUE_COLUMNS.values()], dtype=object)
    if isinstance(rates, Mapping | pd.Series):
        column = "priority" if getattr(rates, "name", "") == "priority" else "rate"
        rates = pd.DataFrame(list(rates.items()), columns=["event", column], dtype=object)
    if isinstance(rates, pd.DataFrame) and "priority" in rates and "rate" not in rates:
        return rates.assign(rate=rates["priority"].where(rates["priority"] != 0))
    return rates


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
