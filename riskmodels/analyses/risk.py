"""A tree's exact probabilities, importance and cut sets."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypedDict

from likelypath.errors import InputError
from likelypath.schemas import Schema
from likelypath.tables.writing import pick
from riskmodels.analyses.basis import Basis
from riskmodels.analyses.kind import AnalysisKind, Computed, Finished, Inputs, Result, Row, Tables
from riskmodels.methods.accidents import Model, Progress
from riskmodels.methods.inference import MEASURES, RiskRecord, analyse_tree
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, Event, Tree

CUT_SETS = 10


class RiskSettings(TypedDict, total=False):
    given: list[str]
    cut_sets: int


class RiskResult(RiskRecord, Result):
    pass


FinishedRisk = Finished[RiskSettings, RiskResult]


class RiskAnalysis(AnalysisKind[RiskSettings, RiskResult]):
    name = "risk"
    label = "Exact risk"
    task = "riskmodels.work_out_risk"
    action = "Work out the risk"
    views = "riskmodels.views.risk"
    asked = RiskSettings
    settings = Schema[RiskSettings]("analysis")
    results = Schema[RiskResult]("analysis")
    needs_tree = True

    def compute(
        self, inputs: Inputs, settings: RiskSettings, report: Progress
    ) -> Computed[RiskResult]:
        tree, given = require_tree(inputs.model), settings.get("given", [])
        cut_sets = settings.get("cut_sets", CUT_SETS if tree.is_coherent else 0)
        risk = analyse_tree(tree, inputs.rates, given, cut_sets or None, report=report)
        top = tree.events[tree.top].name
        result: RiskResult = {**risk.to_json(), "warnings": risk.warnings}
        return Computed(_headline(top, risk.probability, given, inputs.basis), result)

    def tables(self, finished: FinishedRisk) -> Tables:
        tree, result = require_tree(finished.model), finished.result
        probabilities = probabilities_in(result)

        def listed(events: Iterable[Event]) -> list[Row]:
            return [
                {"id": event.id, "label": event.name, "probability": probabilities.get(event.id)}
                for event in events
            ]

        events: list[Row] = [
            {
                "id": event.id,
                "label": event.name,
                "category": event.category,
                **pick(result["events"][event.id], MEASURES),
                "origin": finished.origins[event.id].describe(),
            }
            for event in most_critical_first(tree, result)
        ]
        cut_sets: list[Row] = [
            {
                "events": " ".join(cut["events"]),
                "probability": cut["probability"],
                "labels": " + ".join(tree.events[name].name for name in cut["events"]),
            }
            for cut in (result["cut_sets"]["best"] if result["cut_sets"] else ())
        ]
        return {
            "events": events,
            "consequences": listed(tree.of_kind(CONSEQUENCE)),
            "barriers": listed(tree.events[name] for name in tree.barriers),
            "gates": listed(tree.of_kind(*GATES)),
            "cut_sets": cut_sets,
        }


def require_tree(model: Model) -> Tree:
    if not isinstance(model, Tree):
        raise InputError("The model is a network, which has no gates. Find its accident paths.")
    return model


def probabilities_in(result: RiskResult) -> dict[str, float | None]:
    """Of every event that has one."""
    basic = {name: measures["probability"] for name, measures in result["events"].items()}
    return basic | result["gates"] | result["consequences"]


def most_critical_first(tree: Tree, result: RiskResult) -> list[Event]:
    measures = result["events"]
    return sorted(tree.of_kind(BASIC), key=lambda event: -(measures[event.id]["criticality"] or 0))


def _headline(top: str, probability: float, given: Sequence[str], basis: Basis) -> str:
    condition = ""
    if given:
        condition, basis = " given the evidence", replace(basis, unit="")
    return basis.qualify(f"The probability of {top}{condition} is {basis.amount(probability)}.")
