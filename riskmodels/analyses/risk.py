"""A tree's exact probabilities or frequencies, with importance and cut sets."""

from dataclasses import replace
from typing import TypedDict

from likelypath.errors import InputError
from likelypath.schemas import Json, Schema
from riskmodels.analyses.kind import AnalysisKind, Computed, Finished, Inputs, Result, Tables
from riskmodels.analyses.risk_headlines import risk_headline
from riskmodels.analyses.risk_tables import risk_tables
from riskmodels.methods.accidents import Model, Progress
from riskmodels.methods.expansion.numbers import has_uncertain_data
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.origins import rests_on_panel
from riskmodels.methods.risk.records import Risk, RiskRecord
from riskmodels.methods.risk.sampling import SAMPLES
from riskmodels.methods.trees import Tree

CUT_SETS = 10


class RiskSettings(TypedDict, total=False):
    """Without ``samples``, a model with uncertain data gets the usual number. 0 asks for none."""

    given: list[str]
    cut_sets: int
    target: str
    mission_hours: float
    samples: int
    seed: int


class RiskResult(RiskRecord, Result):
    pass


def _result_to_2(old: Json) -> Json:
    """Version 1 knew only the probability of the top event, at one time."""
    value = old["probability"]
    return {**Risk(old["top"], target=old["top"], value=value, average=value).to_json(), **old}


FinishedRisk = Finished[RiskSettings, RiskResult]


class RiskAnalysis(AnalysisKind[RiskSettings, RiskResult]):
    name = "risk"
    label = "Exact risk"
    task = "riskmodels.work_out_risk"
    action = "Work out the risk"
    views = "riskmodels.views.risk"
    asked = RiskSettings
    settings = Schema[RiskSettings]("analysis")
    results = Schema[RiskResult]("analysis", [_result_to_2])
    needs_tree = True

    def compute(
        self, inputs: Inputs, settings: RiskSettings, report: Progress
    ) -> Computed[RiskResult]:
        tree, given = require_tree(inputs.model), settings.get("given", [])
        if "mission_hours" in settings:
            tree = replace(tree, mission_hours=settings["mission_hours"])
        usual = SAMPLES if has_uncertain_data(tree) else 0
        risk = analyse_tree(
            tree,
            inputs.rates,
            given,
            settings.get("cut_sets", CUT_SETS) or None,
            report=report,
            target=settings.get("target"),
            samples=settings.get("samples", usual) or None,
            seed=settings.get("seed", 0),
            every_consequence=True,
        )
        result: RiskResult = {**risk.to_json(), "warnings": risk.warnings}
        if risk.uncertainties and rests_on_panel(inputs.origins):
            result["warnings"].append(
                "These intervals hold only the uncertain data, and take the experts' rates as "
                "certain. Advice gives intervals that hold both."
            )
        return Computed(risk_headline(result, tree, bool(given), inputs.basis), result)

    def tables(self, finished: FinishedRisk) -> Tables:
        return risk_tables(finished.result, require_tree(finished.model), finished.origins)


def require_tree(model: Model) -> Tree:
    if not isinstance(model, Tree):
        raise InputError("The model is a network, which has no gates. Find its accident paths.")
    return model
