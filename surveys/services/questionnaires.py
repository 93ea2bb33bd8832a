"""A questionnaire's settings and state."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, TypedDict, Unpack

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services import audit
from likelypath.tables.reading import clean
from likelypath.text import listing, quote
from surveys.files.question_designs import LONGEST_UNIT
from surveys.files.storage import dump_criteria, dump_scale
from surveys.kinds import COMPARISON, RATING, kind_of
from surveys.kinds.kind import QuestionKind
from surveys.methods.criteria import DEFAULT_CRITERIA, Criterion
from surveys.methods.quantities import PROBABILITY
from surveys.methods.scales import SEVEN_POINT, Scale
from surveys.models import Question, Questionnaire, Round
from surveys.models.questionnaires import ESTIMATE_KIND
from surveys.services.changes import editing, has_answers_to, has_ratings, lock
from surveys.services.recognition import new_import_key
from surveys.signals import unit_changing

NO_UNIT = (
    "The study has no unit, so nothing says what its probabilities are per, and it gets no verdict "
    "of tolerability. Give one, such as “per bunkering operation”."
)

_COPIED = (
    *("title_zh", "introduction", "introduction_zh", "consent", "consent_zh", "unit", "unit_zh"),
    *("stored_scale", "stored_criteria", "population", "margin", "confidence", "proportion"),
    *("slots_used", "kind", "stored_levels"),
    *("allows_unsure", "asks_reasons", "shows_numbers", "shown_criterion"),
)
_COPY_INSTEAD = "To ask it another way, copy the study."


def create_questionnaire(study: Study, **signal: Any) -> None:
    questionnaire = Questionnaire.objects.create(
        study=study,
        import_key=new_import_key(),
        stored_scale=dump_scale(SEVEN_POINT),
        stored_criteria=dump_criteria(DEFAULT_CRITERIA),
    )
    Round.objects.create(questionnaire=questionnaire, number=1)


def copy_questionnaire(
    study: Study, original: Study, by_editor: bool = False, **signal: Any
) -> None:
    """A viewer owns their copy, so it must not hold the seeds' true values."""
    copy, source = study.questionnaire, original.questionnaire
    lock(source)
    for name in _COPIED:
        setattr(copy, name, getattr(source, name))
    copy.save()
    sections = {}
    for section in source.sections.all():
        sections[section.pk] = section
        section.pk, section.questionnaire = None, copy
        section.save()
    questions = list(source.questions.prefetch_related("influences"))
    influences = [[section.pk for section in question.influences.all()] for question in questions]
    for question in questions:
        question.pk, question.questionnaire = None, copy
        question.section = sections[question.section_id]
        if question.known is not None and not by_editor:
            question.known, question.is_rate = None, False
    with editing(copy, None):
        Question.objects.bulk_create(questions)
        for question, originals in zip(questions, influences, strict=True):
            if originals:
                question.influences.add(*(sections[pk] for pk in originals))


def set_kind(
    questionnaire: Questionnaire,
    user: User | None,
    kind: QuestionKind,
    influences: Mapping[int, Collection[int]],
) -> None:
    """``influences`` gives, for a question's id, the sections compared with respect to it."""
    with editing(questionnaire, user) as edit:
        if kind.name != questionnaire.kind:
            estimates = [q.code for q in questionnaire.ordered_questions() if q.is_estimate]
            if estimates and not kind.uses_scale:
                raise InputError(
                    f"A questionnaire of {kind.plural} cannot hold estimates, and this one has "
                    f"{listing(estimates)}. Make those ratings, or delete them, first."
                )
            if edit.after_answers:
                raise InputError(
                    f"The kind of question cannot change after answers. {_COPY_INSTEAD}"
                )
            edit.record(f"Changed the questions to {kind.plural}.")
            questionnaire.kind = kind.name
            questionnaire.scale_serial += 1
        for question in questionnaire.questions.prefetch_related("influences"):
            wanted = set(influences.get(question.pk, ()))
            if wanted != {section.pk for section in question.influences.all()}:
                question.influences.set(wanted)
                edit.record(f"Changed what is compared with respect to {question.code}.", True)


def set_design(
    questionnaire: Questionnaire,
    user: User | None,
    pairwise: bool,
    influences: Mapping[int, Collection[int]],
) -> None:
    """``set_kind``, as release 0.1.0 called it."""
    set_kind(questionnaire, user, COMPARISON if pairwise else RATING, influences)


class Texts(TypedDict, total=False):
    unit: str
    introduction: str
    consent: str
    title_zh: str
    unit_zh: str
    introduction_zh: str
    consent_zh: str


def set_texts(questionnaire: Questionnaire, user: User | None, **texts: Unpack[Texts]) -> None:
    """A unit that was missing when experts answered can be recorded, once."""
    with editing(questionnaire, user) as edit:
        unit = texts.get("unit", questionnaire.unit)
        if unit != questionnaire.unit and not _unit_has_answers(questionnaire):
            questionnaire.scale_serial += 1
        elif unit != questionnaire.unit and questionnaire.unit:
            raise InputError(
                f"The unit cannot change: experts have answered with it. {_COPY_INSTEAD}"
            )
        if unit != questionnaire.unit:
            unit_changing.send(Questionnaire, questionnaire=questionnaire, unit=unit)
        for name, text in texts.items():
            what = f"the {name.removesuffix('_zh')}"
            edit.reword(questionnaire, what, affects_rates=name == "unit", **{name: str(text)})


def _unit_has_answers(questionnaire: Questionnaire) -> bool:
    """An estimated probability with no unit of its own is asked in the questionnaire's."""
    borrowing = questionnaire.questions.filter(
        kind=ESTIMATE_KIND, unit="", is_rate=True, quantity=PROBABILITY
    )
    slots = borrowing.values_list("slot", flat=True)
    return has_ratings(questionnaire) or any(has_answers_to(questionnaire, s) for s in slots)


@transaction.atomic
def require_unit(questionnaire: Questionnaire, user: User | None, unit: str = "") -> None:
    """Record ``unit``, if the study has none. Where experts have answered, that is for good."""
    lock(questionnaire)
    if questionnaire.unit:
        return
    if not (unit := clean(unit)[:LONGEST_UNIT]):
        raise InputError("Say what the probabilities are per, such as “per bunkering operation”.")
    set_texts(questionnaire, user, unit=unit)


def set_scale(questionnaire: Questionnaire, user: User | None, scale: Scale) -> None:
    with editing(questionnaire, user) as edit:
        if scale == questionnaire.scale:
            return
        if has_ratings(questionnaire):
            raise InputError(
                f"The scale cannot change, because experts have answered on it. {_COPY_INSTEAD}"
            )
        edit.record(f"Set the scale: {scale.describe()}.", affects_rates=edit.after_answers)
        questionnaire.stored_scale = dump_scale(scale)
        questionnaire.scale_serial += 1


def set_criteria(
    questionnaire: Questionnaire, user: User | None, criteria: Sequence[Criterion]
) -> None:
    """Once experts have given backgrounds, only scores, wording and new levels may change."""
    with editing(questionnaire, user) as edit:
        before = {criterion.key: criterion for criterion in questionnaire.criteria}
        given = list(questionnaire.responses.values_list("background", flat=True).distinct())
        in_use = any(key in background for background in given for key in before)
        if set(before) != {criterion.key for criterion in criteria}:
            if in_use:
                raise InputError(
                    "Criteria cannot be added or removed, because experts have given their "
                    "backgrounds. To stop one from counting, set its scores to 0."
                )
            edit.record("Changed the set of weighting criteria.", affects_rates=True)
        if criteria and not sum(min(level.score for level in c.levels) for c in criteria):
            raise InputError("An expert could score 0 in all. Raise one criterion's lowest score.")
        for criterion in criteria:
            if old := before.get(criterion.key):
                chosen = {background.get(criterion.key) for background in given}
                for description in _criterion_changes(old, criterion, chosen):
                    edit.record(description, affects_rates=True)
        questionnaire.stored_criteria = dump_criteria(criteria)


def _criterion_changes(old: Criterion, new: Criterion, chosen: set[str]) -> list[str]:
    changes = []
    if (old.label, old.label_zh) != (new.label, new.label_zh):
        changes.append(f"Reworded the criterion {quote(old.label)} as {quote(new.label)}.")
    for level in old.levels:
        now = new.level(level.code)
        if now is None and level.code in chosen:
            raise InputError(f"{quote(level.label)} cannot be removed: an expert has chosen it.")
        if now is None:
            changes.append(f"Removed the level {quote(level.label)}.")
            continue
        if level.code in chosen and (old.match(now.label) or level) != level:
            raise InputError(
                f"An expert chose {quote(level.label)}, so it cannot become another level."
            )
        if now.score != level.score:
            changes.append(f"Scored {quote(level.label)} {now.score:g}, not {level.score:g}.")
        if (now.label, now.label_zh) != (level.label, level.label_zh):
            changes.append(f"Reworded the level {quote(level.label)} as {quote(now.label)}.")
    added = (level for level in new.levels if not old.level(level.code))
    return changes + [f"Added the level {quote(level.label)}." for level in added]


class Sampling(TypedDict, total=False):
    population: int | None
    margin: float
    confidence: float
    proportion: float


@transaction.atomic
def set_target(questionnaire: Questionnaire, **sampling: Unpack[Sampling]) -> None:
    Questionnaire.objects.filter(pk=questionnaire.pk).update(**sampling)
    audit.record(questionnaire.study, "Changed the sample-size target.")


@transaction.atomic
def set_state(questionnaire: Questionnaire, state: str, closes_at: datetime | None = None) -> None:
    lock(questionnaire)
    if state == Questionnaire.State.OPEN:
        if not questionnaire.questions.exists():
            raise InputError("The questionnaire has no questions. Add some before opening it.")
        kind_of(questionnaire).check_ready(questionnaire)
        if closes_at and closes_at <= timezone.now():
            raise InputError("The closing time has passed. Choose a later one, or clear it.")
    if state == Questionnaire.State.DRAFT and questionnaire.responses.exclude(consented_at=None):
        raise InputError("Experts have started, so it cannot be a draft again. Close it instead.")
    questionnaire.state, questionnaire.closes_at = state, closes_at
    questionnaire.save()
    until = f", until {closes_at:%Y-%m-%d %H:%M %Z}" if closes_at else ""
    audit.record(questionnaire.study, f"Set the questionnaire to {state}{until}.")


@transaction.atomic
def set_state_alone(questionnaire: Questionnaire, state: str) -> list[str]:
    """Keep the closing time, unless it has passed and would undo an opening. Gives warnings."""
    lock(questionnaire)
    closes_at = questionnaire.closes_at
    if state == Questionnaire.State.OPEN and closes_at and closes_at <= timezone.now():
        set_state(questionnaire, state)
        return ["The closing time had passed, so it is cleared."]
    set_state(questionnaire, state, closes_at)
    return []
