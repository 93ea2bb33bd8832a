"""A study's choice of method, and its measured rates."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User

from elicitation.methods.rates import Method
from elicitation.methods.review import Measurement, Settings
from elicitation.methods.units import exposure_of
from elicitation.models import MeasuredRate, RateSettings
from likelypath import limits
from likelypath.errors import InputError
from likelypath.models import Study
from surveys.models import Question
from surveys.services.changes import editing, note_panel_change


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


def measurements(study: Study) -> dict[str, Measurement]:
    rows = MeasuredRate.objects.filter(question__questionnaire__study=study).order_by(
        "question__slot"
    )
    columns = rows.values_list("question__code", "rate", "source")
    return {code: Measurement(rate, source) for code, rate, source in columns}


def current_settings(
    study: Study, changes: Mapping[str, Any] | None = None
) -> tuple[Settings, tuple[str, float] | None]:
    """The study's settings with ``changes`` to their fields, and a pairwise study's anchor."""
    row = vars(RateSettings.objects.get(study=study)) | dict(changes or {})
    limits.RESAMPLES.check(row["resamples"])
    if bool(row["anchor_event"]) != (row["anchor_rate"] is not None):
        raise InputError("Give both the event of known rate and that rate, or neither.")
    settings = Settings(
        Method(row["method"], row["beta"], row["criterion"]),
        row["equal_weights"],
        row["resamples"],
        row["seed"],
        exposure_of(row["hours_per_operation"], row["hours_per_year"]),
        measurements(study),
    )
    return settings, (row["anchor_event"], row["anchor_rate"]) if row["anchor_event"] else None


def change_settings(study: Study, user: User | None, **changes: Any) -> None:
    with editing(study.questionnaire, user) as edit:
        current_settings(study, changes)
        before = vars(RateSettings.objects.get(study=study))
        RateSettings.objects.filter(study=study).update(**changes)
        for name, value in changes.items():
            if value != before[name]:
                edit.record(
                    f"Set the rates' {name.replace('_', ' ')} to {value}, from {before[name]}."
                )
        if edit.descriptions:
            note_panel_change(study.questionnaire)


def set_measurement(question: Question, user: User | None, measurement: Measurement | None) -> None:
    """None goes back to the experts' rate."""
    with editing(question.questionnaire, user) as edit:
        if measurement is None:
            MeasuredRate.objects.filter(question=question).delete()
            edit.record(f"Removed the measured rate of {question.code}.")
        else:
            MeasuredRate.objects.update_or_create(question=question, defaults=vars(measurement))
            edit.record(f"Measured {question.code} as {measurement.rate:g}: {measurement.source}")
        note_panel_change(question.questionnaire)
