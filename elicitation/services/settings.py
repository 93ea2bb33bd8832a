"""A study's choice of method, and its measured rates."""

from typing import Any, NamedTuple, TypedDict, Unpack

from django.contrib.auth.models import User

from elicitation.methods.anp import Anchor
from elicitation.methods.classical import score
from elicitation.methods.rates import Method
from elicitation.methods.review import Measurement, Settings
from elicitation.methods.units import exposure_of
from elicitation.methods.weighting import Weighting
from elicitation.models import MeasuredRate, RateSettings
from elicitation.services.observations import observed
from likelypath import limits
from likelypath.errors import InputError
from likelypath.models import Study
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.models import Question, Questionnaire
from surveys.services.changes import editing, note_panel_change
from surveys.services.estimates import load_estimates


class SettingsChanges(TypedDict, total=False):
    """Fields of ``RateSettings``."""

    method: str
    beta: float
    criterion: float
    equal_weights: bool
    resamples: int
    seed: int
    hours_per_operation: float | None
    hours_per_year: float | None
    anchor_event: str
    anchor_rate: float | None
    estimate_weights: str
    cut_off: float | None
    performance_weights: bool


class StudySettings(NamedTuple):
    settings: Settings
    anchor: Anchor | None


def create_settings(study: Study, **signal: Any) -> None:
    RateSettings.objects.create(study=study)


def copy_settings(study: Study, original: Study, **signal: Any) -> None:
    settings = RateSettings.objects.get(study=original)
    settings.pk, settings.study = study.rate_settings.pk, study
    settings.save()
    for code, measurement in measurements(original).items():
        set_measurement(study.questionnaire.questions.get(code=code), None, measurement)


def follow_question(study: Study, old: str, new: str, **signal: Any) -> None:
    """The event of known rate keeps its rate under a new code, and takes it along when deleted."""
    anchored = RateSettings.objects.filter(study=study, anchor_event=old)
    if new:
        anchored.update(anchor_event=new)
    else:
        anchored.update(anchor_event="", anchor_rate=None)


def refuse_while_measured(study: Study, code: str, **signal: Any) -> None:
    """A question's measured value would be read in its new quantity."""
    rows = MeasuredRate.objects.filter(question__questionnaire__study=study, question__code=code)
    if measured := rows.first():
        raise InputError(
            f"{code} has a measured {QUANTITIES[measured.question.quantity].label}, so its "
            "quantity cannot change, nor its kind, unit or scale. Remove that first, on its page "
            "under Rates."
        )


def measurements(study: Study) -> dict[str, Measurement]:
    rows = MeasuredRate.objects.filter(question__questionnaire__study=study).order_by(
        "question__slot"
    )
    columns = rows.values_list("question__code", "rate", "source", "question__quantity")
    return {code: Measurement(rate, source, quantity) for code, rate, source, quantity in columns}


def current_settings(study: Study, changes: SettingsChanges | None = None) -> StudySettings:
    """The study's settings, as they would be with ``changes``."""
    row = RateSettings.objects.get(study=study)
    for name, value in (changes or {}).items():
        setattr(row, name, value)
    limits.RESAMPLES.check(row.resamples)
    anchor = None
    if row.anchor_event and row.anchor_rate is not None:
        anchor = Anchor(row.anchor_event, row.anchor_rate)
    elif row.anchor_event or row.anchor_rate is not None:
        raise InputError("Give both the event of known rate and that rate, or neither.")
    if row.equal_weights and row.performance_weights:
        raise InputError("Weigh the ratings equally or by performance, not both.")
    questionnaire = Questionnaire.objects.only("unit").get(study=study)
    converted = questionnaire.ordered_questions().exclude(quantity=PROBABILITY)
    settings = Settings(
        method=Method(row.method, row.beta, row.criterion),
        equal_weights=row.equal_weights,
        resamples=row.resamples,
        seed=row.seed,
        exposure=exposure_of(row.hours_per_operation, row.hours_per_year),
        measured=measurements(study),
        quantities=dict(converted.values_list("code", "quantity")),
        unit=questionnaire.unit,
        weighting=Weighting(row.estimate_weights, row.cut_off),
        performance_weights=row.performance_weights,
        observed=observed(study),
    )
    return StudySettings(settings, anchor)


def _check_weights(study: Study, settings: Settings) -> None:
    """Refuse at once a choice of weights with which the job would fail."""
    before = current_settings(study).settings
    is_same = settings.weighting == before.weighting
    if is_same and settings.performance_weights == before.performance_weights:
        return
    estimates = load_estimates(study.questionnaire)
    if estimates is None or not estimates.answered.any():
        return
    score(estimates, settings.weighting)
    if settings.performance_weights and estimates.answered[:, estimates.is_seed].any():
        score(estimates, settings.weighting.for_ratings())


def _in_words(name: str, value: object) -> object:
    words: dict[object, str] = {
        ("cut_off", None): "the best",
        ("estimate_weights", ""): "the usual",
    }
    return words.get((name, value), value)


def change_settings(study: Study, user: User | None, **changes: Unpack[SettingsChanges]) -> None:
    with editing(study.questionnaire, user) as edit:
        _check_weights(study, current_settings(study, changes).settings)
        before = RateSettings.objects.get(study=study)
        RateSettings.objects.filter(study=study).update(**changes)
        for name, value in changes.items():
            if value != (old := getattr(before, name)):
                new, old = _in_words(name, value), _in_words(name, old)
                edit.record(f"Set the rates' {name.replace('_', ' ')} to {new}, from {old}.")
        if edit.descriptions:
            note_panel_change(study.questionnaire)


def set_measurement(question: Question, user: User | None, measurement: Measurement | None) -> None:
    """None goes back to the experts' rate."""
    with editing(question.questionnaire, user) as edit:
        if measurement is None:
            MeasuredRate.objects.filter(question=question).delete()
            edit.record(f"Removed the measured rate of {question.code}.")
        else:
            question.refresh_from_db(fields=["quantity", "kind", "is_rate", "known"])
            if not question.gives_rate:
                raise InputError(f"{question.code} gives no rate, so it takes no measured one.")
            measurement.check(question.code, question.quantity)
            values = {"rate": measurement.rate, "source": measurement.source}
            MeasuredRate.objects.update_or_create(question=question, defaults=values)
            amount = f"{measurement.rate:g} {QUANTITIES[question.quantity].unit}".strip()
            edit.record(f"Measured {question.code} as {amount}: {measurement.source}")
        note_panel_change(question.questionnaire)
