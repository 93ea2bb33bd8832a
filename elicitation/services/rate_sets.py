"""Keeping a study's rates in step with its responses."""

from dataclasses import asdict
from typing import Any

from django.db import transaction

from elicitation.files.rates import rate_records
from elicitation.methods.rates import DEFAULT_METHOD, compute_rates, rate_bounds
from elicitation.models import RateSet
from elicitation.services.snapshots import freeze
from likelypath import __version__
from likelypath.models import Study
from likelypath.services.jobs import JobKind, enqueue_once
from likelypath.services.studies import lock_study
from surveys.models import Questionnaire
from surveys.services.panels import counted_responses, load_panel

# The delay lets a burst of submissions share one job.
COMPUTE_RATES = JobKind("elicitation.compute_rates", "Compute rates", delay=2)


def request_rates(study: Study, **signal: Any) -> None:
    enqueue_once(COMPUTE_RATES, study)


def latest_rate_set(study: Study) -> RateSet | None:
    return study.rate_sets.order_by("revision", "number").last()


def is_current(rate_set: RateSet, questionnaire: Questionnaire) -> bool:
    return rate_set.revision == questionnaire.revision


def prepare_rate_set(study: Study) -> RateSet | None:
    """The rates of the responses as they stand: a stored set, or one that is yet to be stored."""
    # The revision is read first. A response that arrives after that puts the set out of date.
    questionnaire = Questionnaire.objects.get(study=study)
    if stored := study.rate_sets.filter(revision=questionnaire.revision).first():
        return stored
    if not counted_responses(questionnaire).exists():
        return None
    loaded = load_panel(questionnaire)
    panel, method = loaded.panel, DEFAULT_METHOD
    records = [
        record | {"label": prompt.label, "section": prompt.section}
        for record, prompt in zip(
            rate_records(compute_rates(panel, method)), loaded.prompts, strict=True
        )
    ]
    bounds = rate_bounds(panel.scale, method.criterion)
    return RateSet(
        study=study,
        round_number=questionnaire.round_number,
        revision=questionnaire.revision,
        settings=asdict(method)
        | {"scale": panel.scale.name, "bounds": bounds, "unit": questionnaire.unit},
        inputs=freeze(loaded),
        records=records,
        experts=len(panel.experts),
        simulated=loaded.simulated,
        warnings=loaded.warnings,
        software=__version__,
    )


@transaction.atomic
def store_rate_set(rate_set: RateSet) -> RateSet:
    """If another job has stored the same revision meanwhile, that one stands."""
    study = rate_set.study
    lock_study(study)
    if stored := study.rate_sets.filter(revision=rate_set.revision).first():
        return stored
    rate_set.number = study.rate_sets.count() + 1
    rate_set.save()
    return rate_set
