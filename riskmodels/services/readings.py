"""What must be said beside a stored analysis, which itself never changes."""

from dataclasses import replace

from elicitation.methods.intervals import PERCENTILE
from elicitation.methods.origins import Origin
from likelypath.text import scientific
from riskmodels.files import headlines
from riskmodels.files.storage import load_model
from riskmodels.methods.accidents import Model
from riskmodels.methods.origins import model_origins, rests_on_priorities
from riskmodels.methods.trees import Tree
from riskmodels.models import Analysis

NO_WINNER = "No one path is clearly the most likely: the panel's draws disagree."


def model_used(analysis: Analysis) -> Model:
    """The model, matching rates as it did then."""
    model = load_model(analysis.version.content)
    if analysis.is_from_first_release and isinstance(model, Tree):
        return replace(model, links_only=False)
    return model


def origins_of(analysis: Analysis) -> dict[str, Origin]:
    """By event or node. Release 0.1.0 stored none, but its inputs tell."""
    if "origins" in analysis.result:
        return {name: Origin.from_json(o) for name, o in analysis.result["origins"].items()}
    of_rates = analysis.rate_set.origins() if analysis.rate_set else {}
    return model_origins(model_used(analysis), of_rates)


def basis_of(analysis: Analysis, origins: dict[str, Origin]) -> headlines.Basis:
    unit = analysis.unit
    if analysis.is_from_first_release:
        rate_set = analysis.rate_set
        unit = rate_set.facts["unit"] if rate_set else analysis.study.questionnaire.unit
    return headlines.Basis(unit, rests_on_priorities(origins))


def corrections(analysis: Analysis, origins: dict[str, Origin]) -> list[str]:
    """Where a result of release 0.1.0 is now known to mislead."""
    if not analysis.is_from_first_release:
        return []
    result, basis, notes = analysis.result, basis_of(analysis, origins), []
    model = model_used(analysis)
    for name, origin in origins.items():
        by_id = isinstance(model, Tree) and not model.events[name].question
        if by_id and origin.replaced:
            notes.append(
                f"{name} was typed as {scientific(origin.replaced[0])}, but took the rate of the "
                f"question {origin.question}, which only shares its id."
            )
    if basis.relative:
        notes.append(headlines.ON_PRIORITIES)
    if analysis.kind == Analysis.Kind.ADVICE:
        if result["low"] is not None:
            notes.append(PERCENTILE.caveat)
        if result["tolerability"]:
            notes.append(
                "Its annual risk counts at most one accident a year, so it may be too low."
            )
    if analysis.kind == Analysis.Kind.SCENARIOS:
        worst = headlines.scenarios_headline(result["scenarios"], result["exact"], basis)
        notes.append(f"Its headline looks only at the first outcome. Of all of them: {worst}")
    return notes


def story_of(story: str | None, clear_winner: bool | None) -> str:
    """What advice found about the most likely cause. Release 0.1.0 stored only the verdict."""
    return story or (NO_WINNER if clear_winner is False else "")


def advice_on(paths: Analysis, target: str) -> Analysis | None:
    """The last advice that drew the panel again on the question that ``paths`` answers.

    Its inputs are the same, or newer.
    """
    settings = paths.settings
    if settings.get("via") or settings.get("avoid") or paths.rate_set_id is None:
        return None
    no_older = paths.study.analyses.filter(
        kind=Analysis.Kind.ADVICE,
        version__number__gte=paths.version.number,
        revision__gte=paths.revision,
    )
    for advice in no_older.defer("result").order_by("-number")[:10]:
        if _route(advice) == _route(paths) and target in advice.result["targets"]:
            return advice
    return None


def _route(analysis: Analysis) -> tuple[str, str]:
    settings = analysis.settings
    return (settings.get("source") or "").casefold(), settings.get("gate_rule") or "conditional"


def firmness(paths: Analysis, target: str) -> tuple[bool, str]:
    """Whether advice found that no cause of ``target`` stands out, and its words for that."""
    advice = advice_on(paths, target)
    if advice is None:
        return False, ""
    clear_winner = advice.result["clear_winner"]
    return clear_winner is False, story_of(advice.result.get("story"), clear_winner)


def current_headline(analysis: Analysis) -> str:
    """A path is not called the most likely once advice has found that none is."""
    if analysis.kind != Analysis.Kind.PATHS or analysis.rate_set_id is None:
        return analysis.headline
    reached = [outcome for outcome in analysis.result["outcomes"] if outcome["paths"]]
    best = min(reached, key=lambda outcome: outcome["paths"][0]["entropy"], default=None)
    if best and firmness(analysis, best["target"])[0]:
        return analysis.headline.replace(headlines.MOST_LIKELY, "First path, but not clearly", 1)
    return analysis.headline
