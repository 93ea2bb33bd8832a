"""The library's models and analyses, as DataFrames. docs/library.md shows them at work.

Each analysis is the site's own, with the tables of its download.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias, Unpack

import pandas as pd

from elicitation.files.rates import read_rate_origins
from elicitation.library import Pooling, labelled_records, settings_from
from elicitation.methods.origins import rate_origins
from elicitation.methods.units import exposure_of
from elicitation.remarks import remarks_on
from likelypath.errors import InputError
from likelypath.frames import Results, TableLike, as_source, cell_text, flag, frame_of, warn
from likelypath.tables.ids import Ids
from likelypath.tables.sheets import has_sheet
from likelypath.tables.writing import pick
from likelypath.text import listing, quote
from riskmodels.analyses import ADVICE, PATHS, RISK, SCENARIOS
from riskmodels.analyses.advice_settings import Costs, Criteria, FullAdviceSettings
from riskmodels.analyses.kind import AnalysisKind, Computed, Finished, Inputs, R, S, Tables
from riskmodels.analyses.paths import PathsSettings
from riskmodels.analyses.risk import RiskSettings
from riskmodels.analyses.routes import RouteSettings
from riskmodels.analyses.scenarios import NamedChanges, ScenariosSettings
from riskmodels.analyses.stories import NO_INTERVAL, has_no_interval, verdict
from riskmodels.files import reading
from riskmodels.files.costs import read_measures
from riskmodels.files.storage import store_change
from riskmodels.methods.accidents import DEFAULT_QUERY, Model
from riskmodels.methods.advice import RESAMPLES
from riskmodels.methods.advice.remedies import candidates
from riskmodels.methods.advice.tolerability import (
    IMO_LIMITS,
    NEEDS_A_TREE,
    NEGLIGIBLE,
    by_outcome,
    fatal_outcomes,
)
from riskmodels.methods.networks import Network
from riskmodels.methods.scenarios import FACTOR, VALUE, Change, categories
from riskmodels.methods.trees import Tree
from surveys.methods.panel import Panel

Rates: TypeAlias = Panel | TableLike | pd.Series | Mapping[str, float]
ByScenario = Mapping[str, Mapping[str, float]]
GateRule = Literal["conditional", "complement"]

_FIRMNESS = ("probability", "low", "high", "experts", "clear_winner", "doubt")
_ANNUAL = ("risk", "low", "high", "operations", "limit", "negligible", "region", "settled")


def read_model(
    model: TableLike,
    nodes: TableLike | None = None,
    *,
    top: str = "",
    links_only: bool = False,
    sheet: str = "",
    encoding: str = "",
) -> Model:
    """A fault tree, bow-tie or network, from a file or a DataFrame.

    Args:
        model: A tree table, an edges table, or an Open-PSA file.
        nodes: Labels, roles and questions for an edges table.
        top: The top event, where there are several trees.
        links_only: Match rates by ``question`` alone, as the site does, and never by id.
        sheet: The sheet to read, in a workbook where several hold such a table.
        encoding: That of a text file, such as "cp1250", where the guess is wrong.

    Example:
        >>> edges = pd.DataFrame({"source": ["wear"], "target": ["leak"], "probability": [0.01]})
        >>> read_model(edges).targets
        ['leak']
    """
    sheet, encoding = cell_text(sheet), cell_text(encoding)
    source = replace(as_source(model, "model", "id"), sheet=sheet, encoding=encoding)
    nodes_source = None
    if nodes is not None:
        nodes_source = as_source(nodes, "nodes", "id")
        nodes_source = replace(nodes_source, preferred_sheet=sheet, encoding=encoding)
        if sheet and has_sheet(nodes_source, sheet):
            source = replace(source, sheet="", preferred_sheet=sheet)
    found, notes = reading.read_model(source, nodes_source, cell_text(top))
    warn(notes)
    return replace(found, links_only=True) if flag(links_only, "links_only") else found


def risk(
    tree: Tree,
    rates: Rates | None = None,
    *,
    given: str | Iterable[str] = (),
    cut_sets: int | None = None,
    unit: str = "",
    **pooling: Unpack[Pooling],
) -> Results:
    """A tree's exact probabilities, each basic event's importance, and its cut sets.

    Basic events are taken to be independent. docs/methods.md has the definitions and sources.

    Args:
        tree: From ``read_model``, or a ``Tree``.
        rates: By question, or else by id: a table of ``event`` and ``rate``, a Series or a dict.
            Or a panel, which is pooled with the keywords of ``likelypath.rates``.
        given: Ids of events known to occur, with "!" before one known not to.
        cut_sets: How many to list. 10 by default.
        unit: What the probabilities are per, such as "per transfer".

    Example:
        >>> events = {"id": ["leak", "a", "b"], "kind": ["or", "basic", "basic"]}
        >>> tree = read_model(pd.DataFrame(events | {"inputs": ["a b", None, None]}))
        >>> risk(tree, {"a": 0.1, "b": 0.2}).summary.round(6).to_dict("records")
        [{'top': 'leak', 'probability': 0.28}]
    """
    settings = RiskSettings(given=_ids(given, "given"))
    if cut_sets is not None:
        settings["cut_sets"] = cut_sets
    prepared = _prepare(tree, rates, unit, pooling)
    computed = _run(RISK, prepared, settings)
    summary = pick(computed.result, ("top", "probability"))
    return _results(RISK, prepared, settings, computed, {"summary": [summary]})


def paths(
    model: Model,
    rates: Rates | None = None,
    *,
    source: str | None = None,
    target: str | None = None,
    via: str | Iterable[str] = (),
    avoid: str | Iterable[str] = (),
    top: int = DEFAULT_QUERY.top,
    gate_rule: GateRule = "conditional",
    solver: Literal["dijkstra", "aco", "iaco"] = "dijkstra",
    seed: int = 0,
    unit: str = "",
    **pooling: Unpack[Pooling],
) -> Results:
    """The most probable accident paths, their steps, and each node's place in the network.

    A path's probability is that of one route, not of its target by any route.

    Args:
        model, rates, unit: As for ``risk``. The model may be a network.
        source, target: Ids. By default all sources compete, and each outcome is a target.
        via, avoid: Ids of nodes that paths must pass, or must not.
        top: How many paths to each target.
        gate_rule: How a tree's gate becomes an edge.
        solver, seed: The exact search, or an ant colony and its seed.

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> network = Network.of([("a", "b", 0.5), ("b", "c", 0.5), ("a", "c", 0.1)])
        >>> paths(network).paths[["nodes", "probability"]].values.tolist()
        [['a b c', 0.25], ['a c', 0.1]]
    """
    settings: PathsSettings = {
        **_route(source, target, gate_rule),
        "via": _ids(via, "via"),
        "avoid": _ids(avoid, "avoid"),
        "top": top,
        "solver": solver,
        "seed": seed,
    }
    prepared = _prepare(model, rates, unit, pooling)
    computed = _run(PATHS, prepared, settings)
    targets = [pick(o, ("target", "exact", "gap")) for o in computed.result["outcomes"]]
    return _results(PATHS, prepared, settings, computed, {"targets": targets})


def advice(
    model: Model,
    rates: Rates | None = None,
    *,
    source: str | None = None,
    target: str | None = None,
    gate_rule: GateRule = "conditional",
    fix: int = 1,
    costs: TableLike | None = None,
    budget: float | None = None,
    fatalities: Mapping[str, float] | None = None,
    hours_per_operation: float | None = None,
    hours_per_year: float | None = None,
    limit: float = IMO_LIMITS["crew"],
    negligible: float = NEGLIGIBLE,
    resamples: int = RESAMPLES,
    seed: int = 0,
    unit: str = "",
    **pooling: Unpack[Pooling],
) -> Results:
    """How sure the answer is, what to fix first, what to ask next, and whether it is tolerable.

    Args:
        model, rates, unit, source, target, gate_rule: As for ``paths``. Give a panel as ``rates``
            to get intervals, the paths' stability and the questions to ask again.
        fix: How many events to remove together.
        costs, budget: Together, add the best affordable plan. ``costs`` is a table of ``event``,
            ``cost`` and optionally ``reduction``.
        fatalities: For each consequence, the probability that it kills the person at risk. With
            both hours and a ``unit``, it adds the annual risk and a verdict.
        limit, negligible: The criteria for that risk, a year.
        resamples, seed: The draws of the panel.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> advice(Tree.of(Event("leak", "or", ("a", "b")), a, b)).fixes["events"].tolist()
        ['b']
    """
    prepared = _prepare(model, rates, unit, pooling)
    settings: FullAdviceSettings = {
        **_route(source, target, gate_rule),
        "fix": fix,
        "resamples": resamples,
        "seed": seed,
    }
    if costs is not None and budget is not None:
        settings["measures"], settings["budget"] = _costs(costs, model), budget
    elif costs is not None or budget is not None:
        raise InputError("Give costs and a budget together.")
    exposure = exposure_of(hours_per_operation, hours_per_year)
    if fatalities is not None and exposure:
        settings["tolerability"] = Criteria(
            hours_per_operation=exposure.hours_per_operation,
            hours_per_year=exposure.hours_per_year,
            limit=limit,
            negligible=negligible,
            fatalities=_fatalities(fatalities, model),
        )
    elif fatalities is not None or exposure:
        raise InputError("Give fatalities, hours_per_operation and hours_per_year together.")
    elif (limit, negligible) != (IMO_LIMITS["crew"], NEGLIGIBLE):
        raise InputError("limit and negligible are for a verdict. Give fatalities and hours too.")
    if fatalities is not None and not unit.strip():
        raise InputError('A verdict needs the unit, such as unit="per transfer".')

    headline, result = _run(ADVICE, prepared, settings)
    if result["no_verdict"]:
        result["warnings"].append(f"There is no verdict. {result['no_verdict']}")
    more: Tables = {"summary": [pick(result, _FIRMNESS)], "annual_risk": []}
    if annual := result["tolerability"]:
        row = {**pick(annual, _ANNUAL), "verdict": verdict(annual)}
        if has_no_interval(annual):
            row["settled"] = None
            result["warnings"].append(f"{NO_INTERVAL} Give the panel itself as the rates.")
        more["annual_risk"].append(row)
    computed = Computed(f"{headline} {result['story']}".strip(), result)
    return _results(ADVICE, prepared, settings, computed, more)


def scenarios(
    model: Model,
    rates: Rates | None = None,
    *,
    values: ByScenario | None = None,
    factors: ByScenario | None = None,
    unit: str = "",
    **pooling: Unpack[Pooling],
) -> Results:
    """Variants of a model, beside the model as it is.

    Args:
        model, rates, unit: As for ``paths``.
        values: By scenario: the probability to set each event to. 1 puts a barrier out of service.
        factors: By scenario: what to multiply each category's events by. A scenario that is in
            both has its factors applied first.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> tree = Tree.of(Event("leak", "and", ("a", "b")), a, b)
        >>> scenarios(tree, values={"Worn": {"a": 0.5}}).headline
        'Worn raises leak most: 5-fold, from 2.0×10⁻² to 0.1.'
    """
    prepared = _prepare(model, rates, unit, pooling)
    ids = model.events if isinstance(model, Tree) else model.ids
    changes: dict[str, list[Change]] = {}
    for name, by_category in _by_scenario(factors, "factors").items():
        for category, factor in by_category.items():
            found = _find(category, categories(model), "category")
            changes.setdefault(name, []).append(Change(FACTOR, found, float(factor)))
    for name, by_id in _by_scenario(values, "values").items():
        for event, value in by_id.items():
            found = _find(event, ids, "event")
            changes.setdefault(name, []).append(Change(VALUE, found, float(value)))
    if not changes:
        raise InputError("Give at least one scenario, in values or in factors.")
    settings = ScenariosSettings(
        scenarios=[
            NamedChanges(name=name, changes=[store_change(change) for change in own])
            for name, own in changes.items()
        ]
    )
    return _results(SCENARIOS, prepared, settings, _run(SCENARIOS, prepared, settings), {})


class _Prepared(NamedTuple):
    inputs: Inputs
    remarks: list[str]


def _prepare(model: Model, rates: Rates | None, unit: str, pooling: Pooling) -> _Prepared:
    if not isinstance(model, Tree | Network):
        raise InputError("Give a model. likelypath.read_model makes one from a table.")
    inputs, settings = Inputs(model, unit=unit.strip(), whole=True), settings_from(pooling)
    if isinstance(rates, Panel):
        records = labelled_records(rates, settings)
        inputs = replace(
            inputs, of_rates=rate_origins(records), panel=rates, rate_settings=settings
        )
        return _Prepared(inputs, list(remarks_on(rates, settings, records)))
    if pooling:
        raise InputError(f"Without a panel there is no use for {listing(sorted(pooling))}.")
    notes: list[str] = []
    if rates is not None:
        source = as_source(_rates_table(rates), "rates", "event")
        inputs = replace(inputs, of_rates=read_rate_origins(source, notes))
    return _Prepared(inputs, [note.removeprefix("Warning: ") for note in notes])


def _rates_table(rates: TableLike | pd.Series | Mapping[str, float]) -> TableLike:
    """Priorities get the layout that ``likelypath anp`` writes, which says that they are such."""
    if isinstance(rates, Mapping | pd.Series):
        column = "priority" if getattr(rates, "name", "") == "priority" else "rate"
        rates = pd.DataFrame(list(rates.items()), columns=["event", column], dtype=object)
    if isinstance(rates, pd.DataFrame) and "priority" in rates and "rate" not in rates:
        return rates.assign(rate=rates["priority"].where(rates["priority"] != 0))
    return rates


def _run(kind: AnalysisKind[S, R], prepared: _Prepared, settings: S) -> Computed[R]:
    computed = kind.run(prepared.inputs, settings, lambda share, step: None)
    computed.result["warnings"] = [*prepared.remarks, *computed.result["warnings"]]
    return computed


def _results(
    kind: AnalysisKind[S, R], prepared: _Prepared, settings: S, computed: Computed[R], more: Tables
) -> Results:
    model, origins, result = prepared.inputs.model, prepared.inputs.origins, computed.result
    finished = Finished(settings, result, origins, isinstance(model, Tree), lambda: model)
    frames = {}
    for name, rows in (more | kind.all_tables(finished)).items():
        is_by_id = bool(rows) and next(iter(rows[0])) == "id"
        frames[name] = frame_of(rows, "id" if is_by_id else "")
    warn(result["warnings"])
    return Results(computed.headline, frames, result["warnings"])


def _ids(given: str | Iterable[str], keyword: str) -> list[str]:
    """One id or several. Ids are text, though a caller may write 48 for "48"."""
    if isinstance(given, Mapping | pd.Series | pd.DataFrame):
        raise InputError(
            f"Give {keyword} as a list of ids, not a {type(given).__name__}. In evidence, write "
            '"!" before the id of what does not occur.'
        )
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [cell_text(given)]
    return [cell_text(name) for name in given]


def _by_scenario(given: ByScenario | None, keyword: str) -> ByScenario:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(hasattr(own, "items") for own in given.values()):
        raise InputError(f'Give {keyword} by scenario, as in {{"Worn": {{"valve": 0.5}}}}.')
    return given


def _route(source: str | None, target: str | None, gate_rule: GateRule) -> RouteSettings:
    route = RouteSettings(gate_rule=gate_rule)
    if source is not None:
        route["source"] = cell_text(source)
    if target is not None:
        route["target"] = cell_text(target)
    return route


def _find(name: str, known: Iterable[str], noun: str) -> str:
    known = list(known)
    if (found := Ids(known).find(cell_text(name))) is None:
        remedy = f"Use {listing(known, last='or')}." if known else "The model has none."
        raise InputError(f"There is no {noun} {quote(str(name))}. {remedy}")
    return found


def _costs(table: TableLike, model: Model) -> Costs:
    notes: list[str] = []
    measures = read_measures(as_source(table, "costs", "event"), notes)
    warn(notes)
    fixable = Ids(candidates(model))
    return {
        fixable.find(name) or name: (measure.cost, measure.reduction)
        for name, measure in measures.items()
    }


def _fatalities(given: Mapping[str, float], model: Model) -> dict[str, float]:
    if not isinstance(model, Tree):
        raise InputError(NEEDS_A_TREE)
    outcomes = [event.id for event in fatal_outcomes(model)]
    return by_outcome((_find(name, outcomes, "consequence"), float(p)) for name, p in given.items())
