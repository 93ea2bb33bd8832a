"""Opening a stored analysis, which never changes, and what must be said beside it."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from elicitation.methods.intervals import PERCENTILE
from elicitation.methods.origins import Origin
from likelypath.text import scientific
from riskmodels.analyses import ADVICE, ANALYSIS_KINDS, PATHS, SCENARIOS
from riskmodels.analyses.basis import ON_PRIORITIES, Basis
from riskmodels.analyses.kind import AnalysisKind, Finished, R, S
from riskmodels.analyses.paths import CONTESTED, MOST_LIKELY
from riskmodels.analyses.routes import RouteSettings
from riskmodels.analyses.scenarios import scenarios_headline
from riskmodels.files.storage import load_model
from riskmodels.methods.accidents import DEFAULT_QUERY, Model
from riskmodels.methods.origins import Origins, model_origins, rests_on_priorities
from riskmodels.methods.trees import Tree
from riskmodels.models import Analysis, ModelVersion

NO_WINNER = "No one path is clearly the most likely: the panel's draws disagree."


def finished(analysis: Analysis, kind: AnalysisKind[S, R]) -> Finished[S, R]:
    """Its settings and result in today's form, with the origins and the model that it used."""
    if analysis.kind != kind.name:
        raise ValueError(f"{analysis} is no analysis of the kind {kind.name}.")

    @cache
    def open_model() -> Model:
        model = load_model(analysis.version.content)
        if analysis.is_from_first_release and isinstance(model, Tree):
            return replace(model, links_only=False)
        return model

    result = kind.results.read(analysis.stored_result)
    if "origins" in result:
        origins = {name: Origin.from_json(origin) for name, origin in result["origins"].items()}
    else:
        of_rates = analysis.rate_set.origins() if analysis.rate_set else {}
        origins = model_origins(open_model(), of_rates)
    of_tree = analysis.version.kind != ModelVersion.Kind.NETWORK
    settings = kind.settings.read(analysis.stored_settings)
    return Finished(settings, result, origins, of_tree, open_model)


def finished_of_any_kind(analysis: Analysis) -> Finished[Any, Any]:
    return finished(analysis, ANALYSIS_KINDS[analysis.kind])


def basis_of(analysis: Analysis, origins: Origins) -> Basis:
    unit = analysis.unit
    if analysis.is_from_first_release:
        rate_set = analysis.rate_set
        unit = rate_set.facts["unit"] if rate_set else analysis.study.questionnaire.unit
    basis = Basis(unit, rests_on_priorities(origins))
    if measured := analysis.stored_result.get("basis"):
        return replace(basis, quantity=measured["quantity"], averaged=measured["averaged"])
    return basis


def corrections(analysis: Analysis) -> list[str]:
    """Where a result of release 0.1.0 is now known to mislead."""
    if not analysis.is_from_first_release:
        return []
    opened, notes = finished_of_any_kind(analysis), []
    model, basis = opened.model, basis_of(analysis, opened.origins)
    for name, origin in opened.origins.items():
        by_id = isinstance(model, Tree) and not model.events[name].question
        if by_id and origin.replaced:
            notes.append(
                f"{name} was typed as {scientific(origin.replaced[0])}, but took the rate of the "
                f"question {origin.question}, which only shares its id."
            )
    if basis.relative:
        notes.append(ON_PRIORITIES)
    if analysis.kind == ADVICE.name:
        advice = ADVICE.results.read(analysis.stored_result)
        if advice["low"] is not None:
            notes.append(PERCENTILE.caveat)
        if advice["tolerability"]:
            notes.append(
                "Its annual risk counts at most one accident a year, so it may be too low."
            )
    if analysis.kind == SCENARIOS.name:
        worst = scenarios_headline(SCENARIOS.results.read(analysis.stored_result), basis)
        notes.append(f"Its headline looks only at the first outcome. Of all of them: {worst}")
    return notes


def story_of(story: str | None, clear_winner: bool | None) -> str:
    """What advice found about the most likely cause. Release 0.1.0 stored only the verdict."""
    if not story and clear_winner is False:
        return NO_WINNER
    return story or ""


class Contest(NamedTuple):
    """Whether advice found that no cause stands out, and its words for what it found."""

    contested: bool = False
    story: str = ""


def contest_of(paths: Analysis, target: str) -> Contest:
    """From the last advice that drew the panel again on the question that ``paths`` answers.

    Its inputs are the same, or newer.
    """
    settings = PATHS.settings.read(paths.stored_settings)
    if settings.get("via") or settings.get("avoid") or paths.rate_set_id is None:
        return Contest()
    no_older = paths.study.analyses.filter(
        kind=ADVICE.name,
        version__number__gte=paths.version.number,
        panel_serial__gte=paths.panel_serial,
    )
    for analysis in no_older.defer("stored_result").order_by("-number")[:10]:
        if _route(ADVICE.settings.read(analysis.stored_settings)) == _route(settings):
            advice = ADVICE.results.read(analysis.stored_result)
            if target in advice["targets"]:
                clear_winner = advice["clear_winner"]
                return Contest(clear_winner is False, story_of(advice["story"], clear_winner))
    return Contest()


def _route(settings: RouteSettings) -> tuple[str, str]:
    source = settings.get("source") or ""
    return source.casefold(), settings.get("gate_rule") or DEFAULT_QUERY.gate_rule


def current_headline(analysis: Analysis) -> str:
    """A path is not called the most likely once advice has found that none is."""
    if analysis.kind != PATHS.name or analysis.rate_set_id is None:
        return analysis.headline
    outcomes = PATHS.results.read(analysis.stored_result)["outcomes"]
    reached = [outcome for outcome in outcomes if outcome["paths"]]
    best = min(reached, key=lambda outcome: outcome["paths"][0]["entropy"], default=None)
    if best and contest_of(analysis, best["target"]).contested:
        return analysis.headline.replace(MOST_LIKELY, CONTESTED, 1)
    return analysis.headline
