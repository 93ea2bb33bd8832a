"""Advice and scenarios as an analysis stores them, and the table of costs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from elicitation.files.snapshots import thaw
from elicitation.methods.review import Exposure, Settings
from likelypath.errors import InputError, located
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.text import chain, scientific, with_odds
from riskmodels.files.results import Inputs, Result, store_findings
from riskmodels.files.storage import load_model
from riskmodels.methods.accidents import Model, Query, Report, describe_nodes, find_accident_paths
from riskmodels.methods.advice import RESAMPLES, Request, advise
from riskmodels.methods.fixes import Measure
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.scenarios import FACTOR, Change, apply_changes
from riskmodels.methods.tolerability import Tolerability
from riskmodels.methods.trees import Tree

FIX = 3

_MOST_CONTENDERS_KEPT = 200
_MOST_EVENTS_KEPT = 500


def read_measures(source: Source) -> dict[str, Measure]:
    """``event`` and ``cost``; ``reduction`` is 1, a full removal, unless given."""
    table = read_table(source, ("event", "cost"))
    measures = {}
    rows = zip(table.ids("event"), table.column("cost"), table.column("reduction"), strict=True)
    for index, (event, cost, reduction) in enumerate(rows):
        share = table.probability(index, "reduction", reduction) if reduction else 1
        if (amount := table.number(index, "cost", cost)) < 0:
            raise table.error(index, "cost", f"{cost} is below 0. Give a cost of 0 or more.")
        measures[event] = Measure(amount, share)
    return measures


def request_from(settings: Mapping[str, Any]) -> Request:
    tolerability = None
    if wanted := settings.get("tolerability"):
        exposure = Exposure(wanted["hours_per_operation"], wanted["hours_per_year"])
        tolerability = Tolerability(
            exposure, wanted["fatalities"], wanted["limit"], wanted["negligible"]
        )
    return Request(
        settings.get("source"),
        settings.get("target"),
        settings.get("gate_rule", "conditional"),
        settings.get("fix", FIX),
        {name: Measure(*pair) for name, pair in settings.get("measures", {}).items()},
        settings.get("budget"),
        tolerability,
    )


def label_of(model: Model, name: str) -> str:
    return model.events[name].name if isinstance(model, Tree) else model.label(name)


def analyse_advice(inputs: Inputs, report: Report) -> Result:
    model, panel, settings = load_model(inputs.model), None, None
    draws = {
        "resamples": inputs.settings.get("resamples", RESAMPLES),
        "seed": inputs.settings.get("seed", 0),
    }
    if inputs.panel and inputs.rate_settings:
        panel, settings = (
            thaw(inputs.panel),
            replace(Settings.from_json(inputs.rate_settings), **draws),
        )
    advice, findings = advise(
        model, inputs.rates, request_from(inputs.settings), panel, settings, report
    )
    advice["stability"] = advice["stability"][:_MOST_CONTENDERS_KEPT]
    advice["singles"] = [
        s
        for w in (1, 2, None)
        for s in [s for s in advice["singles"] if s["window"] == w][:_MOST_EVENTS_KEPT]
    ]
    network, stored = findings.network, store_findings(findings)
    on_paths = (name for contender in advice["stability"] for name in contender["nodes"])
    nodes = stored["nodes"] | describe_nodes(
        network, [*on_paths, *(o["id"] for o in advice["outcomes"])]
    )
    fixed = [
        *advice["fix"]["events"],
        *(advice["plan"] or {}).get("events", ()),
        *(s["event"] for s in advice["singles"]),
    ]
    labels = {name: node[0] for name, node in nodes.items()} | {
        name: label_of(model, name) for name in fixed
    }
    result = (
        advice
        | draws
        | {"paths": stored["outcomes"], "nodes": nodes, "edges": stored["edges"], "labels": labels}
    )
    result |= {"exact": isinstance(model, Tree), "experts": len(panel.experts) if panel else 0}
    return _headline(result), result


def _headline(result: dict[str, Any]) -> str:
    target = (
        result["labels"][result["targets"][0]] if len(result["targets"]) == 1 else "an accident"
    )
    what = (
        f"The probability of {target}"
        if result["exact"]
        else f"The probability of the best path to {target}"
    )
    interval = ""
    if result["low"] is not None:
        low, high = scientific(result["low"], 2), scientific(result["high"], 2)
        interval = f", with a 90% interval of {low} to {high}"
    return f"{what} is {with_odds(result['probability'])}{interval}."


def analyse_scenarios(inputs: Inputs, report: Report) -> Result:
    model = load_model(inputs.model)
    scenarios: list[dict[str, Any]] = [
        {"name": "As it is", "changes": []},
        *inputs.settings["scenarios"],
    ]
    columns = []
    for done, scenario in enumerate(scenarios):
        report(done / len(scenarios), f"Working out {scenario['name']}")
        changes = [Change(**change) for change in scenario["changes"]]
        try:
            variant = apply_changes(model, inputs.rates, changes)
        except InputError as error:
            raise located(scenario["name"] if changes else "", str(error)) from error
        described = [
            c.describe("" if c.kind == FACTOR else label_of(model, c.subject)) for c in changes
        ]
        columns.append({"name": scenario["name"], "changes": described, **_summary(variant)})
    first = columns[0]["outcomes"][0]
    worst = max(columns, key=lambda column: column["outcomes"][0]["probability"])
    now = scientific(first["probability"], 2)
    headline = f"No scenario raises {first['label']} above {now}."
    if worst is not columns[0]:
        raised = scientific(worst["outcomes"][0]["probability"], 2)
        headline = f"{worst['name']} raises {first['label']} most: from {now} to {raised}."
    return headline, {"scenarios": columns, "exact": isinstance(model, Tree), "warnings": []}


def _summary(model: Model) -> dict[str, Any]:
    """Each outcome's probability and best path, and the most critical events."""
    findings = find_accident_paths(model, None, Query(top=1))
    label = findings.network.label
    outcomes = []
    for outcome in findings.outcomes:
        best = outcome.paths[0] if outcome.paths else None
        route = best.path.probability if best else 0.0
        outcomes.append(
            {
                "id": outcome.target,
                "label": label(outcome.target),
                "probability": route if outcome.exact is None else outcome.exact,
                "path": chain([label(name) for name in best.path.nodes], 30) if best else "",
                "path_probability": route,
                "tied": bool(best and best.tied),
            }
        )
    critical = []
    if isinstance(model, Tree):
        events = analyse_tree(model).events
        ranked = sorted(events, key=lambda name: -round(events[name]["criticality"] or 0, 12))
        critical = [
            [name, model.events[name].name, events[name]["criticality"]]
            for name in ranked[:_MOST_EVENTS_KEPT]
        ]
    return {"outcomes": outcomes, "critical": critical}
