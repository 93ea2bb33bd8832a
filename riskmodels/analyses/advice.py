"""How sure the answer is, what to fix first, and what to ask next."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from elicitation.methods.intervals import PERCENTILE
from elicitation.methods.origins import ELICITED
from elicitation.methods.review import Settings
from likelypath.schemas import Json, Schema
from likelypath.tables.writing import pick
from likelypath.text import listing
from riskmodels.analyses import stories
from riskmodels.analyses.advice_settings import (
    AskedAdvice,
    FullAdviceSettings,
    request_from,
    usable_settings,
)
from riskmodels.analyses.kind import (
    AnalysisKind,
    Computed,
    Finished,
    Inputs,
    Result,
    Row,
    Tables,
    with_quantity,
)
from riskmodels.analyses.routes import (
    StoredEdges,
    StoredNodes,
    TargetPaths,
    store_edges,
    store_nodes,
    store_outcomes,
)
from riskmodels.methods.accidents import Model, Progress
from riskmodels.methods.advice import RESAMPLES, Request, advise
from riskmodels.methods.advice.records import Advice
from riskmodels.methods.advice.tolerability import region_of
from riskmodels.methods.trees import Tree
from surveys.methods.quantities import PROBABILITY

_MOST_CONTENDERS_KEPT = 200
_MOST_EVENTS_KEPT = 500


class AdviceResult(Advice, Result):
    """``exact`` is true of a tree. ``overall`` says that the ``story`` can speak for the study."""

    resamples: int
    seed: int
    paths: list[TargetPaths]
    nodes: StoredNodes
    edges: StoredEdges | None
    labels: dict[str, str]
    exact: bool
    story: str
    overall: bool | None
    no_verdict: str


def _result_to_2(old: Json) -> Json:
    """Version 1 had percentiles for intervals, and knew paths but not their shared causes."""
    added: Json = {
        "intervals": None if old["low"] is None else PERCENTILE.name,
        "doubt": None,
        "answered_once": [],
        "causes": [],
        "story": "",
        "overall": None,
        "no_verdict": "",
    }
    new = added | old
    new["stability"] = [{"cause": []} | path for path in old["stability"]]
    for key in ("fix", "plan"):
        if old[key]:
            new[key] = {"tied": False} | old[key]
    if annual := old["tolerability"]:
        worst = region_of(annual["high"] or annual["risk"], annual["limit"], annual["negligible"])
        outcomes = [{"frequency": None} | outcome for outcome in annual["outcomes"]]
        unknown = {"worst_region": worst, "unaccounted": 0.0, "operations": None}
        new["tolerability"] = unknown | annual | {"outcomes": outcomes}
    return new


def _result_to_3(old: Json) -> Json:
    return old | {"quantity": PROBABILITY, "path_quantity": PROBABILITY, "layers": []}


FinishedAdvice = Finished[FullAdviceSettings, AdviceResult]


class AdviceAnalysis(AnalysisKind[FullAdviceSettings, AdviceResult]):
    name = "advice"
    label = "Advice"
    task = "riskmodels.advise"
    action = "Get advice"
    views = "riskmodels.views.advice"
    asked = AskedAdvice
    settings = Schema[FullAdviceSettings]("analysis")
    results = Schema[AdviceResult]("analysis", [_result_to_2, _result_to_3])
    draws = True

    def compute(
        self, inputs: Inputs, settings: FullAdviceSettings, report: Progress
    ) -> Computed[AdviceResult]:
        model, basis = inputs.model, inputs.basis
        resamples, seed = settings.get("resamples", RESAMPLES), settings.get("seed", 0)
        resampling = replace(inputs.rate_settings or Settings(), resamples=resamples, seed=seed)
        usable = usable_settings(settings, model, basis, resampling)
        request = request_from(usable.settings)
        advice, findings = advise(
            model,
            inputs.rates,
            request,
            inputs.panel,
            resampling,
            report,
            inputs.distributions,
            inputs.estimates,
        )
        advice["warnings"] += usable.warnings
        held_certain = _rates_held_certain(advice, inputs)
        advice["warnings"] += held_certain
        if not basis.is_yearly:
            advice["warnings"] += _other_hours(request, resampling)
        story = stories.tell_story(advice, model, request, findings)

        _shorten(advice, inputs)
        named = [name for contender in advice["stability"] for name in contender["nodes"]]
        named += (outcome["id"] for outcome in advice["outcomes"])
        nodes = store_nodes(findings, named)
        labels = {name: node.label for name, node in nodes.items()}
        labels |= stories.labels_in(advice, model, findings)
        exact = isinstance(model, Tree)
        result: AdviceResult = {
            **advice,
            "resamples": resamples,
            "seed": seed,
            "paths": store_outcomes(findings),
            "nodes": nodes,
            "edges": store_edges(findings),
            "labels": labels,
            "exact": exact,
            "story": basis.qualify(story) if story else "",
            "overall": _is_overall(advice, model, request),
            "no_verdict": usable.no_verdict,
        }
        source = stories.source_label(request, findings)
        basis = replace(basis, quantity=advice["quantity"])
        headline = stories.advice_headline(advice, labels, exact, basis, source)
        if held_certain and advice["low"] != advice["high"]:
            headline += " The interval takes the rates without counts as certain."
        return Computed(headline, result)

    def tables(self, finished: FinishedAdvice) -> Tables:
        result = finished.result

        def row(column: str, ids: Sequence[str], record: Mapping[str, object], keys: str) -> Row:
            labels = "; ".join(result["labels"].get(name, "") for name in ids)
            return {column: " ".join(ids), "labels": labels, **pick(record, keys.split())}

        annual, annual_keys = [], "frequency annual fatality risk"
        if tolerability := result["tolerability"]:
            annual = tolerability["outcomes"]
            if any(outcome["frequency"] is None for outcome in annual):
                annual_keys = "annual fatality risk"
        fixes = [fix for fix in (result["fix"], result["plan"]) if fix]
        tables = {
            "outcomes": [
                row("id", [o["id"]], o, "probability low high") | {"intervals": result["intervals"]}
                for o in result["outcomes"]
            ],
            "stability": [
                row("nodes", path["nodes"], path, "share probability low high")
                for path in result["stability"]
            ],
            "causes": [row("events", c["events"], c, "share paths") for c in result["causes"]],
            "singles": [
                row("event", [single["event"]], single, "window outcome removed share")
                for single in result["singles"]
            ],
            "fixes": [row("events", fix["events"], fix, "probability cost exact") for fix in fixes],
            "questions": [pick(asked, ("question", "share")) for asked in result["questions"]],
            "tolerability": [row("id", [o["id"]], o, annual_keys) for o in annual],
        }
        quantities = dict.fromkeys(("singles", "fixes"), result["quantity"])
        quantities |= {"outcomes": finished.quantity, "stability": result["path_quantity"]}
        return tables | {name: with_quantity(tables[name], q) for name, q in quantities.items()}


def _shorten(advice: Advice, inputs: Inputs) -> None:
    advice["stability"] = inputs.keep(advice["stability"], _MOST_CONTENDERS_KEPT)
    advice["causes"] = inputs.keep(advice["causes"], _MOST_CONTENDERS_KEPT)
    singles = []
    for window in (1, 2, None):
        own = [single for single in advice["singles"] if single["window"] == window]
        singles += inputs.keep(own, _MOST_EVENTS_KEPT)
    advice["singles"] = singles


def _rates_held_certain(advice: Advice, inputs: Inputs) -> list[str]:
    """Comparisons are not drawn again, so a count on one event gives an interval for it alone."""
    drawn = advice.get("drawn")
    if inputs.panel or not drawn:
        return []
    elicited = {origin.question for origin in inputs.origins.values() if origin.kind == ELICITED}
    certain = sorted(elicited - {*drawn["estimates"], *drawn["updated"]})
    if not certain:
        return []
    return [
        f"The experts' rates of {listing(certain)} are taken as certain, so the intervals are too "
        "narrow, and the paths seem firmer than they are."
    ]


def _is_overall(advice: Advice, model: Model, request: Request) -> bool:
    """Whether it is about the accident itself and all its causes, and so can speak for a study."""
    whole = advice["targets"] == [model.top] if isinstance(model, Tree) else not request.target
    return whole and not request.source and request.gate_rule == "conditional"


def _other_hours(request: Request, settings: Settings | None) -> list[str]:
    of_rates = settings.exposure if settings else None
    own = request.tolerability.exposure if request.tolerability else None
    if not own or not of_rates or of_rates.operations == own.operations:
        return []
    return [
        f"The annual risk takes {own.operations:,g} operations a year, "
        f"but the rates' Method has {of_rates.operations:,g}. Check which hours are right."
    ]
