"""Scenarios as an analysis stores them."""

from typing import Any

from likelypath.errors import InputError, located
from likelypath.text import chain
from riskmodels.files import headlines
from riskmodels.files.advice import label_of
from riskmodels.files.results import Inputs, Result
from riskmodels.methods.accidents import Model, Query, Report, find_accident_paths
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.networks import apply_rates
from riskmodels.methods.scenarios import FACTOR, Change, apply_changes
from riskmodels.methods.trees import Tree, assign_probabilities

_MOST_EVENTS_KEPT = 500


def analyse_scenarios(inputs: Inputs, report: Report) -> Result:
    model = inputs.model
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
    exact = isinstance(model, Tree)
    if isinstance(model, Tree):
        _, warnings = assign_probabilities(model, inputs.rates)
    else:
        _, warnings = apply_rates(model, inputs.rates)
    result = {"scenarios": columns, "exact": exact, "warnings": warnings}
    return headlines.scenarios_headline(columns, exact, inputs.basis), inputs.complete(result)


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
