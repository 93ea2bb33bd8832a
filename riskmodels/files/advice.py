"""Advice as an analysis stores it, and the table of costs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from elicitation.files.settings import load_settings
from elicitation.files.snapshots import thaw_ratings
from elicitation.methods.review import Settings
from elicitation.methods.units import Exposure
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.text import fold, listing, quote
from riskmodels.files import headlines
from riskmodels.files.results import Inputs, Result, store_findings
from riskmodels.methods.accidents import Findings, Model, Report, describe_nodes
from riskmodels.methods.advice import RESAMPLES, Request, advise, candidates
from riskmodels.methods.fixes import Measure
from riskmodels.methods.tolerability import NEEDS_A_TREE, Tolerability, fatal_outcomes
from riskmodels.methods.trees import Tree

FIX = 3
NO_UNIT = "The study does not say what its probabilities are per, such as an operation or a year."

_MOST_CONTENDERS_KEPT = 200
_MOST_EVENTS_KEPT = 500


def read_measures(source: Source, notes: list[str] | None = None) -> dict[str, Measure]:
    """``event`` and ``cost``; ``reduction`` is 1, a full removal, unless given.

    What was guessed in reading it is added to ``notes``.
    """
    table = read_table(source, ("event", "cost"))
    measures = {}
    rows = zip(table.ids("event"), table.column("cost"), table.column("reduction"), strict=True)
    for index, (event, cost, reduction) in enumerate(rows):
        share = table.probability(index, "reduction", reduction) if reduction else 1
        if (amount := table.number(index, "cost", cost)) < 0:
            raise table.error(index, "cost", f"{cost} is below 0. Give a cost of 0 or more.")
        measures[event] = Measure(amount, share)
    if notes is not None:
        notes += table.notes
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


@dataclass(frozen=True)
class Usable:
    """The settings that fit a model. ``no_verdict`` says why tolerability does not."""

    settings: dict[str, Any]
    no_verdict: str
    warnings: list[str]


def usable_settings(settings: Mapping[str, Any], model: Model, basis: headlines.Basis) -> Usable:
    """A study's costs and tolerability outlast its model. What no longer fits is set aside."""
    usable, no_verdict, warnings = dict(settings), "", []
    fixable = set(candidates(model))
    if not isinstance(model, Tree):
        ends = (settings.get("source"), settings.get("target"))
        fixable -= {model.find(name, "") for name in ends if name}
    measures = settings.get("measures", {})
    usable["measures"] = {name: pair for name, pair in measures.items() if name in fixable}
    stray = sorted(set(measures) - fixable)
    if stray and settings.get("budget") is not None:
        warnings.append(
            f"The plan leaves out {listing(stray)}, which cannot be fixed in this model."
        )
    named = settings.get("cost_labels", {})
    if changed := [
        f"{quote(label_of(model, name))} (given for {quote(named[name])})"
        for name in sorted(usable["measures"])
        if name in named and fold(named[name]) != fold(label_of(model, name))
    ]:
        warnings.append(f"Check the costs of {listing(changed)}, and save them again.")
    if not usable["measures"]:
        usable.pop("budget", None)
    if wanted := usable.pop("tolerability", None):
        no_verdict = _why_no_verdict(wanted, model, basis)
    if wanted and not no_verdict and isinstance(model, Tree):
        fatalities = {event.id: wanted["fatalities"][event.id] for event in fatal_outcomes(model)}
        usable["tolerability"] = wanted | {"fatalities": fatalities}
    return Usable(usable, no_verdict, warnings)


def _why_no_verdict(wanted: Mapping[str, Any], model: Model, basis: headlines.Basis) -> str:
    if not isinstance(model, Tree):
        return NEEDS_A_TREE
    if basis.relative:
        return "Relative priorities are not probabilities. Give an event of known rate."
    if not basis.unit:
        return NO_UNIT
    outcomes = fatal_outcomes(model)
    if missing := [quote(e.name) for e in outcomes if e.id not in wanted["fatalities"]]:
        return f"There is no fatality probability for {listing(missing)}."
    named = wanted.get("labels", {})
    if others := [e for e in outcomes if fold(named.get(e.id, e.name)) != fold(e.name)]:
        return (
            f"The fatality probability of {quote(others[0].name)} was given for "
            f"{quote(named[others[0].id])}, which had its id. Set the probabilities again."
        )
    exposure = Exposure(wanted["hours_per_operation"], wanted["hours_per_year"])
    return exposure.conflict_with(basis.unit)


def labels_in(advice: Mapping[str, Any], model: Model, findings: Findings) -> dict[str, str]:
    """Of every node and event that the advice names."""
    nodes = [*advice["targets"], *(outcome["id"] for outcome in advice["outcomes"])]
    nodes += (name for path in advice["stability"] for name in path["nodes"])
    events = [*advice["fix"]["events"], *(single["event"] for single in advice["singles"])]
    events += (name for cause in advice["causes"] for name in cause["events"])
    if advice["plan"]:
        events += advice["plan"]["events"]
    labels = {name: findings.network.label(name) for name in nodes}
    return labels | {name: label_of(model, name) for name in events}


def source_label(request: Request, findings: Findings) -> str:
    return findings.network.label(findings.sources[0]) if request.source else ""


def tell_story(
    advice: Mapping[str, Any], model: Model, request: Request, findings: Findings
) -> str:
    firsts = (outcome.paths[0].path for outcome in findings.outcomes if outcome.paths)
    best = min(firsts, key=lambda path: round(path.entropy, 9), default=None)
    labels, source = labels_in(advice, model, findings), source_label(request, findings)
    return headlines.story(advice, labels, best.nodes if best else (), source)


def _is_overall(advice: Mapping[str, Any], model: Model, request: Request) -> bool:
    """Whether it is about the accident itself and all its causes, and so can speak for a study."""
    whole = advice["targets"] == [model.top] if isinstance(model, Tree) else not request.target
    return whole and not request.source and request.gate_rule == "conditional"


def analyse_advice(inputs: Inputs, report: Report) -> Result:
    model, panel, settings = inputs.model, None, None
    draws = {
        "resamples": inputs.settings.get("resamples", RESAMPLES),
        "seed": inputs.settings.get("seed", 0),
    }
    if inputs.panel and inputs.rate_settings:
        panel = thaw_ratings(inputs.panel)
        settings = replace(load_settings(inputs.rate_settings), **draws)
    usable = usable_settings(inputs.settings, model, inputs.basis)
    request = request_from(usable.settings)
    advice, findings = advise(model, inputs.rates, request, panel, settings, report)
    advice["warnings"] += usable.warnings + _other_hours(request, settings)
    story = tell_story(advice, model, request, findings)

    advice["stability"] = advice["stability"][:_MOST_CONTENDERS_KEPT]
    advice["causes"] = advice["causes"][:_MOST_CONTENDERS_KEPT]
    singles = []
    for window in (1, 2, None):
        singles += [s for s in advice["singles"] if s["window"] == window][:_MOST_EVENTS_KEPT]
    advice["singles"] = singles
    stored = store_findings(findings)
    named = [name for contender in advice["stability"] for name in contender["nodes"]]
    named += (outcome["id"] for outcome in advice["outcomes"])
    nodes = stored["nodes"] | describe_nodes(findings.network, named)
    labels = {name: node[0] for name, node in nodes.items()} | labels_in(advice, model, findings)
    exact = isinstance(model, Tree)
    result = {
        **advice,
        **draws,
        "paths": stored["outcomes"],
        "nodes": nodes,
        "edges": stored["edges"],
        "labels": labels,
        "exact": exact,
        "story": story and inputs.basis.qualify(story),
        "overall": _is_overall(advice, model, request),
        "no_verdict": usable.no_verdict,
    }
    source = source_label(request, findings)
    headline = headlines.advice_headline(advice, labels, exact, inputs.basis, source)
    return headline, inputs.complete(result)


def _other_hours(request: Request, settings: Settings | None) -> list[str]:
    of_rates = settings.exposure if settings else None
    if not request.tolerability or not of_rates or of_rates == request.tolerability.exposure:
        return []
    return [
        f"The annual risk takes {request.tolerability.exposure.operations:,g} operations a year, "
        f"but the rates' Method has {of_rates.operations:,g}. Check which hours are right."
    ]
