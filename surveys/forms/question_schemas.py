"""A question as the API takes and gives it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from django.contrib.auth.models import User
from django.db.models import F, FloatField, QuerySet, Value
from ninja import Field, Schema

from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.tables.reading import clean
from likelypath.text import listing, quote
from surveys.files.question_designs import (
    LONGEST_HELP,
    LONGEST_UNIT,
    OTHER,
    EstimateDesign,
    QuestionDesign,
    read_true_value,
    usual_scale,
)
from surveys.methods.estimates import ESTIMATE_SCALES
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.models import Question
from surveys.models.questionnaires import ESTIMATE_KIND


class QuestionOut(Schema):
    code: str
    label: str
    section: str = Field(alias="section.title")
    required: bool = Field(alias="section.required")
    quantity: str = Field(
        alias="design.asks_for",
        description="probability, frequency (a year), failure-rate (an hour), or for an estimate "
        "other.",
    )
    kind: str = Field(description="estimate, or else the questionnaire's kind.")
    help: str
    help_zh: str
    unit: str = Field(description="An estimate's own, if it has one.")
    unit_zh: str
    scale: str | None = Field(description="Of an estimate: log, linear or probability.")
    known: float | None = Field(
        alias="shown_known", description="A seed's true value. It is null for a viewer."
    )

    @staticmethod
    def resolve_kind(question: Question) -> str:
        return question.kind or question.questionnaire.kind

    @staticmethod
    def resolve_scale(question: Question) -> str | None:
        return question.scale if question.is_estimate else None


class QuestionIn(Schema):
    quantity: Literal["probability", "frequency", "failure-rate", "other"] | None = None
    kind: Literal["rating", "estimate"] | None = None
    help: str | None = Field(None, max_length=LONGEST_HELP)
    help_zh: str | None = Field(None, max_length=LONGEST_HELP)
    unit: str | None = Field(None, max_length=LONGEST_UNIT)
    unit_zh: str | None = Field(None, max_length=LONGEST_UNIT)
    scale: Literal["log", "linear", "probability"] | None = Field(
        None, description="By default probability for a probability, and otherwise log."
    )
    known: float | str | None = Field(
        None, description="A number, or text such as “1 in 500”, makes it a seed. Null ends that."
    )


def read_asked_for(pairs: Iterable[str]) -> dict[str, str]:
    """Each is ``CODE=QUANTITY``."""
    names = [*(quantity.name for quantity in QUANTITIES), OTHER]
    chosen = {}
    for pair in filter(None, map(clean, pairs)):
        code, _, name = pair.rpartition("=")
        if not code or name.strip() not in names:
            raise InputError(
                f"{quote(pair)} names no quantity. Write a question's code, =, and "
                f"{listing(names, last='or')}."
            )
        chosen[code.strip()] = name.strip()
    return chosen


def shown_to(user: User, study: Study) -> QuerySet[Question]:
    """The study's questions, with their true values only for an editor."""
    is_editor = study.memberships.filter(user=user, role__gte=Role.EDITOR).exists()
    known = F("known") if is_editor else Value(None, FloatField())
    return study.questionnaire.ordered_questions().annotate(shown_known=known)


def changed_design(question: Question, changes: QuestionIn) -> QuestionDesign:
    design = question.design
    asks_for = changes.quantity or design.asks_for
    estimate = None
    if (changes.kind or question.kind) == ESTIMATE_KIND:
        estimate = _changed_estimate(design, changes, asks_for)
    elif asks_for == OTHER:
        raise InputError("Only an estimate can ask for some other quantity. Change one or other.")
    elif names := [n for n in ("unit", "unit_zh", "scale", "known") if _states(changes, n)]:
        raise InputError(f"Only an estimate takes {listing(names)}. Set kind to estimate too.")
    return QuestionDesign(
        replace(design.prompt, quantity=PROBABILITY if asks_for == OTHER else asks_for),
        _text(changes.help, design.help),
        _text(changes.help_zh, design.help_zh),
        estimate,
    )


def _states(changes: QuestionIn, name: str) -> bool:
    return getattr(changes, name) not in (None, "")


def _text(given: str | None, own: str) -> str:
    return own if given is None else given.replace("\0", "").strip()


def _changed_estimate(design: QuestionDesign, changes: QuestionIn, asks_for: str) -> EstimateDesign:
    own = design.estimate or EstimateDesign(usual_scale(design.asks_for))
    scale = own.scale
    if changes.scale:
        scale = ESTIMATE_SCALES[changes.scale]
    elif scale == usual_scale(design.asks_for):
        scale = usual_scale(asks_for)
    unit, unit_zh = _text(changes.unit, own.unit), _text(changes.unit_zh, own.unit_zh)
    estimate = EstimateDesign(scale, clean(unit), clean(unit_zh), asks_for != OTHER)
    known = changes.known if "known" in changes.model_fields_set else own.known
    if isinstance(known, str):
        known = read_true_value(known, asks_for, estimate)
    return replace(estimate, known=known)
