"""Keeping a study's rates in step with its responses."""

from dataclasses import replace
from typing import Any

from django.db import transaction

from elicitation.files.rate_sets import DIVISION, FACTS, RECORD, SCORING, Weighed
from elicitation.files.settings import dump_settings
from elicitation.files.snapshots import freeze, freeze_estimates
from elicitation.methods.classical import assess, score
from elicitation.methods.judged import complete_judged, with_estimates, with_performance_weights
from elicitation.methods.records import RateRecord, is_estimated
from elicitation.models import RateSet
from elicitation.remarks import remarks_on_estimates, remarks_on_performance, unused_counts
from elicitation.services.pooled import pooler_of
from elicitation.services.settings import SettingsChanges, current_settings
from likelypath import __version__
from likelypath.models import Study
from likelypath.services.jobs import JobKind, enqueue_once
from likelypath.services.studies import lock_study
from surveys.kinds import kind_of
from surveys.methods.panel import Panel
from surveys.models import Questionnaire
from surveys.services.estimates import load_estimates
from surveys.services.panels import load_panel

# The delay lets a burst of submissions share one job.
COMPUTE_RATES = JobKind("elicitation.compute_rates", "Compute rates", delay=2)
COMPUTE_VARIANT = JobKind("elicitation.compute_variant", "Compute rates to compare")

_AFTER_FEEDBACK = (
    "In a further round, experts may have changed their answers to the seeds after seeing the "
    "panel's. The scores then say less about each expert. Compare shows those of round 1."
)


def request_rates(study: Study, **signal: Any) -> None:
    enqueue_once(COMPUTE_RATES, study)


def latest_rate_set(study: Study) -> RateSet | None:
    return study.rate_sets.filter(variant=False).order_by("panel_serial", "number").last()


def is_current(rate_set: RateSet, questionnaire: Questionnaire) -> bool:
    return rate_set.panel_serial == questionnaire.panel_serial


class Variant(SettingsChanges, total=False):
    """Changes to the study's settings for one rate set alone, which may be of an earlier round."""

    round_number: int


def prepare_rate_set(study: Study, variant: Variant | None = None) -> RateSet | None:
    """The rates of the responses as they stand: a stored set, or one that is yet to be stored."""
    # The serial is read first. A response that arrives after that puts the set out of date.
    questionnaire = Questionnaire.objects.get(study=study)
    if not variant and (stored := _stored(study, questionnaire.panel_serial)):
        return stored
    round_number = (variant or Variant()).get("round_number", questionnaire.round_number)
    kind = kind_of(questionnaire)
    settings, anchor = current_settings(study, variant)
    panel, warnings = load_panel(questionnaire, round_number)
    if not panel.experts and not settings.measured:
        return None
    estimates = load_estimates(questionnaire, round_number)
    settings = with_estimates(settings, estimates)
    if not isinstance(panel, Panel) or not panel.events:
        settings = replace(settings, performance_weights=False)
    elif settings.performance_weights:
        panel = with_performance_weights(panel, estimates, settings)
        warnings = list(remarks_on_performance(panel, settings))
    if settings.exposure and (conflict := settings.exposure.conflict_with(questionnaire.unit)):
        lost = (
            "The hours are not used" if settings.quantities else "There are no annual probabilities"
        )
        warnings.append(f"{lost}. {conflict}")
        settings = replace(settings, exposure=None)
    if kind.gives_priorities and anchor is None:  # A priority has no annual probability.
        settings = replace(settings, exposure=None, relative=True)
    pooled = pooler_of(kind)(questionnaire, settings.weigh(panel), settings, anchor)
    facts = pooled.facts.copy()
    if panel.given_weights and len(set(panel.scores.tolist())) == 1:
        facts["unscored"] = True
    scored, scoring = None, {}
    if estimates and estimates.answered.any():
        scored = score(estimates, settings.weighting)
        assessment = assess(estimates, settings.weighting, robustness=1, cross_validate=True)
        scoring = SCORING.write(assessment)
        facts["estimates"] = Weighed(
            weights=scored.chosen,
            cut_off=scored.cut_off,
            seeds=assessment["seed_count"],
            verdict=assessment["verdict"],
            weighted_experts=assessment["panel"]["weighted_experts"],
        )
        warnings += scored.warnings
    if scored and estimates and estimates.is_seed.any() and round_number > 1:
        warnings.append(_AFTER_FEEDBACK)
    records = _worded(complete_judged(pooled.records, estimates, settings, scored), questionnaire)
    warnings += unused_counts(records, settings)
    warnings += remarks_on_estimates(records, questionnaire.unit)
    return RateSet(
        study=study,
        round_number=round_number,
        panel_serial=questionnaire.panel_serial,
        variant=bool(variant),
        question_kind=kind.name,
        stored_settings=dump_settings(settings),
        inputs=freeze(panel),
        estimate_inputs=freeze_estimates(estimates) if estimates else b"",
        stored_scoring=scoring,
        stored_records=RECORD.write_each(records),
        stored_subgroups=DIVISION.write_each(pooled.subgroups),
        stored_facts=FACTS.write(facts),
        experts=len(panel.experts),
        simulated=sum(panel.simulated),
        warnings=warnings + pooled.warnings,
        software=__version__,
    )


def _worded(records: list[RateRecord], questionnaire: Questionnaire) -> list[RateRecord]:
    """With their questions' sections and labels, and estimates in their places among ratings."""
    questions = {question.code: question for question in questionnaire.ordered_questions()}
    for record in records:
        question = questions.get(record["event"])
        record["section"] = question.section.title if question else ""
        record["label"] = question.label if question else ""
    if any(map(is_estimated, records)):
        places = {code: place for place, code in enumerate(questions)}
        records.sort(key=lambda record: places.get(record["event"], len(places)))
    return records


def _stored(study: Study, panel_serial: int) -> RateSet | None:
    """A set with an earlier release's intervals stays, but a new one takes its place."""
    stored = (
        study.rate_sets.filter(panel_serial=panel_serial, variant=False).order_by("number").last()
    )
    return None if stored is None or stored.has_old_intervals else stored


@transaction.atomic
def store_rate_set(rate_set: RateSet) -> RateSet:
    """If another job has stored the same serial meanwhile, that one stands."""
    study = rate_set.study
    lock_study(study)
    if not rate_set.variant and (stored := _stored(study, rate_set.panel_serial)):
        return stored
    rate_set.number = study.rate_sets.count() + 1
    rate_set.save()
    return rate_set


def targets(questionnaire: Questionnaire) -> dict[str, int]:
    """Each event's sample-size target, where it has one."""
    overall = questionnaire.target
    own = questionnaire.questions.order_by("slot").values_list("code", "section__target")
    return {code: wanted for code, target in own if (wanted := target or overall)}


def flagged_records(rate_set: RateSet, questionnaire: Questionnaire) -> list[RateRecord]:
    """The records, flagged against today's targets. A new target changes no rate."""
    wanted = targets(questionnaire)
    records = [record.copy() for record in rate_set.records]
    for record in records:
        if record["responses"] < wanted.get(record["event"], 0) and not record.get("source"):
            record["flags"] = f"below-target {record['flags']}".strip()
    return records
