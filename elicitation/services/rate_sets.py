"""Keeping a study's rates in step with its responses."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db import transaction

from elicitation.files.settings import dump_settings
from elicitation.files.snapshots import freeze
from elicitation.methods.diagnostics import straight_liners, subgroup_rates
from elicitation.methods.rates import rate_bounds
from elicitation.methods.review import Record, Settings, complete_records, review_rates
from elicitation.models import RateSet
from elicitation.services.pairwise import pairwise_rates
from elicitation.services.settings import current_settings
from likelypath import __version__
from likelypath.models import Study
from likelypath.services.jobs import JobKind, enqueue_once
from likelypath.services.studies import lock_study
from surveys.methods.criteria import FIELD
from surveys.methods.panel import Panel
from surveys.models import Questionnaire
from surveys.services.panels import load_panel

# The delay lets a burst of submissions share one job.
COMPUTE_RATES = JobKind("elicitation.compute_rates", "Compute rates", delay=2)
COMPUTE_VARIANT = JobKind("elicitation.compute_variant", "Compute rates to compare")


def request_rates(study: Study, **signal: Any) -> None:
    enqueue_once(COMPUTE_RATES, study)


def latest_rate_set(study: Study) -> RateSet | None:
    return study.rate_sets.filter(variant=False).order_by("revision", "number").last()


def is_current(rate_set: RateSet, questionnaire: Questionnaire) -> bool:
    return rate_set.revision == questionnaire.revision


def prepare_rate_set(study: Study, variant: Mapping[str, Any] | None = None) -> RateSet | None:
    """The rates of the responses as they stand: a stored set, or one that is yet to be stored.

    ``variant`` changes the study's settings for this set alone, and may give a ``round_number``.
    """
    # The revision is read first. A response that arrives after that puts the set out of date.
    questionnaire = Questionnaire.objects.get(study=study)
    if not variant and (stored := _stored(study, questionnaire.revision)):
        return stored
    round_number = (variant or {}).get("round_number", questionnaire.round_number)
    settings, anchor = current_settings(study, variant)
    panel, warnings = load_panel(questionnaire, round_number)
    if not panel.experts and not settings.measured:
        return None
    if settings.exposure and (conflict := settings.exposure.conflict_with(questionnaire.unit)):
        warnings.append(f"There are no annual probabilities. {conflict}")
        settings = replace(settings, exposure=None)
    subgroups = []
    if questionnaire.pairwise:
        if anchor is None:  # A priority has no annual probability.
            settings = replace(settings, exposure=None)
        records, facts, more = pairwise_rates(questionnaire, settings.weigh(panel), anchor)
        records, warnings = complete_records(records, settings), warnings + more
    else:
        records, subgroups = review_rates(panel, settings), _subgroups(panel, settings)
        facts = {
            "scale": panel.scale.name,
            "bounds": rate_bounds(panel.scale, settings.method.criterion),
            "straight_liners": straight_liners(panel),
        }
    wording = {
        q.code: {"section": q.section.title, "label": q.label}
        for q in questionnaire.ordered_questions()
    }
    return RateSet(
        study=study,
        round_number=round_number,
        revision=questionnaire.revision,
        variant=bool(variant),
        pairwise=questionnaire.pairwise,
        stored_settings=dump_settings(settings),
        inputs=freeze(panel),
        records=[r | wording.get(r["event"], {"section": "", "label": ""}) for r in records],
        subgroups=subgroups,
        facts=facts | {"unit": questionnaire.unit},
        experts=len(panel.experts),
        simulated=sum(panel.simulated),
        warnings=warnings,
        software=__version__,
    )


def _subgroups(panel: Panel, settings: Settings) -> list[dict[str, Any]]:
    questions = {FIELD: "Professional field"} | {c.key: c.label for c in panel.criteria}
    found = []
    for key, title in questions.items():
        groups = subgroup_rates(settings.weigh(panel), key, settings.method)
        if len(groups) > 1:
            members = [
                {"name": name, "experts": n, "rates": r.by_event()}
                for name, (n, r) in groups.items()
            ]
            found.append({"key": key, "title": title, "groups": members})
    return found


def _stored(study: Study, revision: int) -> RateSet | None:
    """A set with an earlier release's intervals stays, but a new one takes its place."""
    stored = study.rate_sets.filter(revision=revision, variant=False).order_by("number").last()
    return None if stored is None or stored.has_old_intervals else stored


@transaction.atomic
def store_rate_set(rate_set: RateSet) -> RateSet:
    """If another job has stored the same revision meanwhile, that one stands."""
    study = rate_set.study
    lock_study(study)
    if not rate_set.variant and (stored := _stored(study, rate_set.revision)):
        return stored
    rate_set.number = study.rate_sets.count() + 1
    rate_set.save()
    return rate_set


def targets(questionnaire: Questionnaire) -> dict[str, int]:
    """Each event's sample-size target, where it has one."""
    overall = questionnaire.target
    own = questionnaire.questions.order_by("slot").values_list("code", "section__target")
    return {code: wanted for code, target in own if (wanted := target or overall)}


def flagged_records(rate_set: RateSet, questionnaire: Questionnaire) -> list[Record]:
    """The records, flagged against today's targets. A new target changes no rate."""
    wanted = targets(questionnaire)
    return [
        record | {"flags": f"below-target {record['flags']}".strip()}
        if record["responses"] < wanted.get(record["event"], 0) and not record.get("source")
        else record
        for record in rate_set.records
    ]
