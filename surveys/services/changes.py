"""What every change to a questionnaire or its panel goes through."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, Q

from likelypath.services import audit
from surveys.kinds import QUESTION_KINDS, kind_of
from surveys.kinds.items import is_answered
from surveys.methods.packing import BLANK
from surveys.models import Change, Questionnaire
from surveys.models.questionnaires import ESTIMATE_KIND
from surveys.signals import panel_changed


def lock(questionnaire: Questionnaire) -> None:
    """Reload it, and make other changes to it wait until this transaction ends."""
    questionnaire.refresh_from_db(from_queryset=Questionnaire.objects.select_for_update())


def note_panel_change(questionnaire: Questionnaire) -> None:
    """Put rates out of date. The questionnaire must be locked."""
    questionnaire.panel_serial += 1
    questionnaire.save()
    panel_changed.send(Questionnaire, study=questionnaire.study)


def has_answers(questionnaire: Questionnaire) -> bool:
    return questionnaire.responses.exclude(answers="", estimates={}).exists()


def has_estimates(questionnaire: Questionnaire) -> bool:
    """Even a half-typed one counts."""
    return questionnaire.responses.exclude(estimates={}).exists()


def has_answers_to(questionnaire: Questionnaire, slot: int) -> bool:
    """A half-typed estimate, or a reason alone, would be orphaned or misread just the same."""
    beside = Q(estimates__has_key=str(slot)) | Q(reasons__has_key=str(slot))
    return is_answered(questionnaire, slot) or questionnaire.responses.filter(beside).exists()


def has_ratings(questionnaire: Questionnaire) -> bool:
    """Whether any question of the questionnaire's own kind has an answer."""
    answers = questionnaire.responses.exclude(answers="").values_list("answers", flat=True)
    questions = questionnaire.questions.filter(kind=ESTIMATE_KIND)
    estimated = set(questions.values_list("slot", flat=True))
    if not estimated:
        return answers.exists()
    return any(
        character != BLANK and slot not in estimated
        for packed in answers.iterator()
        for slot, character in enumerate(packed)
    )


@dataclass
class Edit:
    questionnaire: Questionnaire
    descriptions: list[str] = field(default_factory=list)
    affects_rates: bool = False

    @cached_property
    def after_answers(self) -> bool:
        return has_answers(self.questionnaire)

    def record(self, description: str, affects_rates: bool = False) -> None:
        self.descriptions.append(description)
        self.affects_rates |= affects_rates

    def reword(self, row: object, what: str, affects_rates: bool = False, **texts: str) -> None:
        """Set text fields of ``row``, recording each that differs."""
        for name, text in texts.items():
            if (before := getattr(row, name)) != text:
                chinese = " in Chinese" if name.endswith("_zh") else ""
                self.record(f"Changed {what}{chinese} from “{before}” to “{text}”.", affects_rates)
                setattr(row, name, text)


@contextmanager
def editing(questionnaire: Questionnaire, user: User | None) -> Iterator[Edit]:
    """Change the design, all or nothing. Once answers exist, what is recorded is kept."""
    with transaction.atomic():
        lock(questionnaire)
        # No answer may arrive between a check that there is none and the change it allows.
        # This holds the drafts until the end, and makes a save that is under way start again.
        questionnaire.responses.filter(submitted_at=None).update(edits=F("edits") + 1)
        questionnaire.cache_key = secrets.token_hex(16)
        edit = Edit(questionnaire)
        yield edit
        for kind in QUESTION_KINDS:
            kind.arrange(questionnaire, in_use=kind is kind_of(questionnaire))
        if edit.descriptions:
            audit.record(questionnaire.study, " ".join(edit.descriptions))
        if edit.descriptions and edit.after_answers:
            questionnaire.version += 1
            Change.objects.create(
                questionnaire=questionnaire,
                version=questionnaire.version,
                description="\n".join(edit.descriptions),
                user=user,
            )
        questionnaire.save()
        # Measured rates make a rate set, and raise the serial, before anyone has answered.
        if edit.affects_rates and (edit.after_answers or questionnaire.panel_serial):
            note_panel_change(questionnaire)
