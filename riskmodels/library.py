"""The library's models and analyses, as DataFrames. docs/library.md shows them at work.

Each analysis is the site's own, with the tables of its download.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, Unpack

from elicitation.methods.units import exposure_of
from likelypath.errors import InputError
from likelypath.frames import Results, TableLike, as_source, cell_text, flag, warn
from likelypath.tables.sheets import has_sheet
from likelypath.tables.writing import pick
from riskmodels.analyses import ADVICE, PATHS, RISK, SCENARIOS
from riskmodels.analyses.advice_settings import Criteria, FullAdviceSettings
from riskmodels.analyses.kind import (
    Computed,
    Tables,
    with_quantity,
)
from riskmodels.analyses.paths import PathsSettings
from riskmodels.analyses.risk import RiskSettings
from riskmodels.analyses.scenarios import NamedChanges, ScenariosSettings
from riskmodels.analyses.stories import NO_INTERVAL, has_no_interval, verdict
from riskmodels.call_inputs import Judging, Rates, prepare
from riskmodels.calls import (
    ByScenario,
    GateRule,
    by_scenario,
    costs_from,
    fatalities_from,
    find,
    ids_from,
    results_of,
    route_from,
    run,
)
from riskmodels.files import reading
from riskmodels.files.storage import store_change
from riskmodels.methods.accidents import DEFAULT_QUERY, Model
from riskmodels.methods.advice import RESAMPLES
from riskmodels.methods.advice.tolerability import (
    IMO_LIMITS,
    NEGLIGIBLE,
)
from riskmodels.methods.scenarios import (
    BETA,
    FACTOR,
    HOURLY,
    INTERVAL,
    VALUE,
    YEARLY,
    Change,
    categories,
)
from riskmodels.methods.trees import Tree

_FIRMNESS = ("probability", "low", "high", "experts", "clear_winner", "doubt")
_ANNUAL = ("risk", "low", "high", "operations", "limit", "negligible", "region", "settled")


def read_model(
    model: TableLike,
    nodes: TableLike | None = None,
    *,
    top: str = "",
    more: Iterable[TableLike] = (),
    links_only: bool = False,
    sheet: str = "",
    encoding: str = "",
) -> Model:
    """A fault tree, bow-tie or network, from a file or a DataFrame.

    Args:
        model: A tree table, an edges table, or an Open-PSA file.
        nodes: Labels, roles and questions for an edges table.
        top: The top event, where there are several trees.
        more: Further Open-PSA files, which make one model with the first.
        links_only: Match rates by ``question`` alone, as the site does, and never by id.
        sheet: The sheet to read, in a workbook where several hold such a table.
        encoding: That of a text file, such as "cp1250", where the guess is wrong.

    Example:
        >>> import pandas as pd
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
    found, notes = reading.read_model(
        source, nodes_source, cell_text(top), more=[as_source(file, "more", "id") for file in more]
    )
    warn(notes)
    return replace(found, links_only=True) if flag(links_only, "links_only") else found


def risk(
    tree: Tree,
    rates: Rates | None = None,
    *,
    given: str | Iterable[str] = (),
    cut_sets: int | None = None,
    target: str | None = None,
    mission_hours: float | None = None,
    samples: int | None = None,
    seed: int = 0,
    unit: str = "",
    hours_per_operation: float | None = None,
    hours_per_year: float | None = None,
    **pooling: Unpack[Judging],
) -> Results:
    """A tree's exact probabilities or frequencies, each basic event's importance, and its cut sets.

    docs/methods.md has the definitions and sources.

    Args:
        tree: From ``read_model``, or a ``Tree``.
        rates: By question, or else by id: a table of ``event`` and ``rate``, a Series or a dict.
            Or a panel, which is pooled with the keywords of ``likelypath.rates``. Or estimates.
        estimates: Those of other questions, beside a panel as ``rates``.
        weights, cut_off: For estimates: "equal", "global" or "item"; and a calibration, or "best".
        observed: A table of ``event``, ``count`` and ``exposure``, which updates either kind.
        given: Ids of events known to occur, with "!" before one known not to.
        cut_sets: How many to list. 10 by default.
        target: A consequence, to put in the top event's place.
        mission_hours: By default a year, or the longest test interval.
        samples, seed: Of any uncertain data, estimates and updated rates. 10,000 by default.
        unit: What the probabilities are per, such as "per transfer".
        hours_per_operation, hours_per_year: Turn a panel's rates into frequencies or failure rates.

    Example:
        >>> import pandas as pd
        >>> events = {"id": ["leak", "a", "b"], "kind": ["or", "basic", "basic"]}
        >>> tree = read_model(pd.DataFrame(events | {"inputs": ["a b", None, None]}))
        >>> risk(tree, {"a": 0.1, "b": 0.2}).summary.round(6).to_dict("records")
        [{'top': 'leak', 'probability': 0.28}]
    """
    settings = RiskSettings(given=ids_from(given, "given"))
    if cut_sets is not None:
        settings["cut_sets"] = cut_sets
    if target is not None:
        settings["target"] = cell_text(target)
    if mission_hours is not None:
        settings["mission_hours"] = mission_hours
    if samples is not None:
        settings["samples"] = samples
    settings["seed"] = seed
    prepared = prepare(tree, rates, unit, pooling, exposure_of(hours_per_operation, hours_per_year))
    computed = run(RISK, prepared, settings)
    result = computed.result
    summary = pick(result, ("top", "probability"))
    if result["target"] != result["top"]:
        summary["target"] = result["target"]
    if result["mission_hours"]:
        summary |= pick(result, ("average", "mission_hours"))
    if result["target"] in result["frequencies"]:
        summary["frequency_per_year"] = result["value"]
    return results_of(RISK, prepared, settings, computed, {"summary": [summary]})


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
    hours_per_operation: float | None = None,
    hours_per_year: float | None = None,
    **pooling: Unpack[Judging],
) -> Results:
    """The most probable accident paths, their steps, and each node's place in the network.

    A path's probability is that of one route, not of its target by any route.

    Args:
        model, rates, unit, hours_per_operation, hours_per_year: As for ``risk``.
            The model may be a network.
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
        **route_from(source, target, gate_rule),
        "via": ids_from(via, "via"),
        "avoid": ids_from(avoid, "avoid"),
        "top": top,
        "solver": solver,
        "seed": seed,
    }
    prepared = prepare(
        model, rates, unit, pooling, exposure_of(hours_per_operation, hours_per_year)
    )
    computed = run(PATHS, prepared, settings)
    targets = [pick(o, ("target", "exact", "gap")) for o in computed.result["outcomes"]]
    return results_of(PATHS, prepared, settings, computed, {"targets": targets})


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
    **pooling: Unpack[Judging],
) -> Results:
    """How sure the answer is, what to fix first, what to ask next, and whether it is tolerable.

    Args:
        model, rates, unit, source, target, gate_rule: As for ``paths``. Give a panel or
            estimates as ``rates`` to get intervals, the paths' stability and what to ask again.
        fix: How many events to remove together.
        costs, budget: Together, add the best affordable plan. ``costs`` is a table of ``event``,
            ``cost`` and optionally ``reduction``.
        fatalities: For each consequence, the probability that it kills the person at risk. With
            both hours and a ``unit``, or in a model with frequencies, it adds the annual risk.
        limit, negligible: The criteria for that risk, a year.
        resamples, seed: The draws of the panel and of the distributions.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> advice(Tree.of(Event("leak", "or", ("a", "b")), a, b)).fixes["events"].tolist()
        ['b']
    """
    prepared = prepare(
        model, rates, unit, pooling, exposure_of(hours_per_operation, hours_per_year)
    )
    settings: FullAdviceSettings = {
        **route_from(source, target, gate_rule),
        "fix": fix,
        "resamples": resamples,
        "seed": seed,
    }
    if costs is not None and budget is not None:
        settings["measures"], settings["budget"] = costs_from(costs, model), budget
    elif costs is not None or budget is not None:
        raise InputError("Give costs and a budget together.")
    exposure = exposure_of(hours_per_operation, hours_per_year)
    is_yearly = prepared.inputs.basis.is_yearly
    rate_settings = prepared.inputs.rate_settings
    if fatalities is not None and (exposure or is_yearly):
        settings["tolerability"] = Criteria(
            hours_per_operation=hours_per_operation,
            hours_per_year=hours_per_year,
            limit=limit,
            negligible=negligible,
            fatalities=fatalities_from(fatalities, model),
        )
    elif fatalities is not None or (exposure and not (rate_settings and rate_settings.quantities)):
        raise InputError("Give fatalities, hours_per_operation and hours_per_year together.")
    elif (limit, negligible) != (IMO_LIMITS["crew"], NEGLIGIBLE):
        raise InputError("limit and negligible are for a verdict. Give fatalities and hours too.")
    if fatalities is not None and not unit.strip() and not is_yearly:
        raise InputError('A verdict needs the unit, such as unit="per transfer".')

    headline, result = run(ADVICE, prepared, settings)
    if result["no_verdict"]:
        result["warnings"].append(f"There is no verdict. {result['no_verdict']}")
    more: Tables = {
        "summary": with_quantity([pick(result, _FIRMNESS)], result["quantity"]),
        "annual_risk": [],
    }
    if annual := result["tolerability"]:
        row = {**pick(annual, _ANNUAL), "verdict": verdict(annual)}
        if has_no_interval(annual):
            row["settled"] = None
            result["warnings"].append(f"{NO_INTERVAL} Give the panel itself as the rates.")
        more["annual_risk"].append(row)
    computed = Computed(f"{headline} {result['story']}".strip(), result)
    return results_of(ADVICE, prepared, settings, computed, more)


def scenarios(
    model: Model,
    rates: Rates | None = None,
    *,
    values: ByScenario | None = None,
    factors: ByScenario | None = None,
    frequencies: ByScenario | None = None,
    failure_rates: ByScenario | None = None,
    test_intervals: ByScenario | None = None,
    betas: ByScenario | None = None,
    unit: str = "",
    hours_per_operation: float | None = None,
    hours_per_year: float | None = None,
    **pooling: Unpack[Judging],
) -> Results:
    """Variants of a model, beside the model as it is.

    Args:
        model, rates, unit, hours_per_operation, hours_per_year: As for ``paths``.
        values: By scenario: the probability to set each event to. 1 puts a barrier out of service.
        factors: By scenario: what to multiply each category's events by. A scenario that is in
            both has its factors applied first.
        frequencies, failure_rates, test_intervals: As ``values``: a year, an hour, and in hours.
            In these and in ``values``, a common-cause group's name stands for each of its members.
        betas: By scenario: each such group's beta factor.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> tree = Tree.of(Event("leak", "and", ("a", "b")), a, b)
        >>> scenarios(tree, values={"Worn": {"a": 0.5}}).headline
        'Worn raises leak most: 5-fold, from 2.0×10⁻² to 0.1.'
    """
    prepared = prepare(
        model, rates, unit, pooling, exposure_of(hours_per_operation, hours_per_year)
    )
    ids = [*model.events, *model.groups] if isinstance(model, Tree) else model.ids
    changes: dict[str, list[Change]] = {}
    for name, by_category in by_scenario(factors, "factors").items():
        for category, factor in by_category.items():
            found = find(category, categories(model), "category")
            changes.setdefault(name, []).append(Change(FACTOR, found, float(factor)))
    set_to = {
        VALUE: by_scenario(values, "values"),
        YEARLY: by_scenario(frequencies, "frequencies"),
        HOURLY: by_scenario(failure_rates, "failure_rates"),
        INTERVAL: by_scenario(test_intervals, "test_intervals"),
        BETA: by_scenario(betas, "betas"),
    }
    for kind, given in set_to.items():
        for name, by_id in given.items():
            for event, value in by_id.items():
                found = find(event, ids, "event")
                changes.setdefault(name, []).append(Change(kind, found, float(value)))
    if not changes:
        raise InputError("Give at least one scenario, in values or in factors.")
    settings = ScenariosSettings(
        scenarios=[
            NamedChanges(name=name, changes=[store_change(change) for change in own])
            for name, own in changes.items()
        ]
    )
    return results_of(SCENARIOS, prepared, settings, run(SCENARIOS, prepared, settings), {})
