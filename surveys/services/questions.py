"""Sections and questions. Nothing here may change an answer's meaning or orphan it."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from django.contrib.auth.models import User
from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction
from django.db.models import Max, QuerySet

from likelypath import limits
from likelypath.errors import InputError
from likelypath.services.jobs import JobKind
from likelypath.tables.source import Source
from likelypath.text import counted, fold, listing, quote
from surveys.files.question_designs import EstimateDesign, QuestionDesign, check_estimate
from surveys.files.questionnaires import QuestionTable, code_problem, read_question_table
from surveys.methods.panel import Prompt
from surveys.methods.quantities import QUANTITIES
from surveys.models import Question, Questionnaire, Section
from surveys.services.changes import editing, has_answers_to, lock
from surveys.services.question_imports import update_questions
from surveys.services.question_kinds import change_asking, fill_in, require_room_for_estimates
from surveys.signals import question_recoded

IMPORT_QUESTIONS = JobKind("surveys.import_questions", "Import questions")


def import_questions(questionnaire: Questionnaire, user: User | None, source: Source) -> str:
    return merge_questions(questionnaire, user, read_for(questionnaire, source, []), source.name)


def read_for(questionnaire: Questionnaire, source: Source, notes: list[str]) -> QuestionTable:
    own = [question.design for question in questionnaire.ordered_questions()]
    return read_question_table(source, notes, own)


@transaction.atomic
def merge_questions(
    questionnaire: Questionnaire, user: User | None, table: QuestionTable, file_name: str
) -> str:
    """Add a table's questions. A row for a known code changes what it states, but the wording."""
    with editing(questionnaire, user) as edit:
        changes = update_questions(edit, table, file_name)
    existing = set(map(fold, questionnaire.questions.values_list("code", flat=True)))
    new = [design for design in table.designs if fold(design.prompt.code) not in existing]
    add_designs(questionnaire, user, new)
    message = f"Added {counted(len(new), 'question')}."
    if known := len(table.designs) - len(new):
        message += f" {known} existed already."
    return " ".join([message, *changes])


def add_questions(
    questionnaire: Questionnaire, user: User | None, prompts: Sequence[Prompt]
) -> None:
    """A prompt joins the section of its title, which is made if need be. Codes may be blank."""
    add_designs(questionnaire, user, [QuestionDesign(prompt) for prompt in prompts])


def add_designs(
    questionnaire: Questionnaire, user: User | None, designs: Sequence[QuestionDesign]
) -> None:
    """As ``add_questions``, with help texts and estimates."""
    prompts = [design.prompt for design in designs]
    with editing(questionnaire, user) as edit:
        taken = set(map(fold, questionnaire.questions.values_list("code", flat=True)))
        limits.QUESTIONS.check(len(taken) + len(prompts))
        numbers = itertools.count(len(taken) + 1)
        for prompt in prompts:
            QUANTITIES.check(prompt.quantity)
            if prompt.code:
                _check_code(prompt.code, taken)
                taken.add(fold(prompt.code))
        free = (f"Q{n}" for n in numbers if f"q{n}" not in taken)
        prompts = [replace(prompt, code=prompt.code or next(free)) for prompt in prompts]

        sections = {fold(section.title): section for section in questionnaire.sections.all()}
        position = _next_position(questionnaire.questions.all())
        questions = []
        for offset, (prompt, design) in enumerate(zip(prompts, designs, strict=True)):
            if design.estimate:
                require_room_for_estimates(questionnaire, prompt.code)
                check_estimate(prompt.code, prompt.quantity, design.estimate)
            if fold(prompt.section) not in sections:
                sections[fold(prompt.section)] = questionnaire.sections.create(
                    position=_next_position(questionnaire.sections.all()),
                    title=prompt.section,
                    title_zh=prompt.section_zh,
                    required=prompt.required,
                )
            questions.append(
                Question(
                    questionnaire=questionnaire,
                    section=sections[fold(prompt.section)],
                    position=position + offset,
                    slot=questionnaire.slots_used + offset,
                    code=prompt.code,
                    label=prompt.label,
                    label_zh=prompt.label_zh,
                    quantity=prompt.quantity,
                    help=design.help,
                    help_zh=design.help_zh,
                )
            )
            fill_in(questions[-1], design.estimate)
            edit.record(f"Added {prompt.code}: “{prompt.label}”.", affects_rates=True)
        Question.objects.bulk_create(questions)
        questionnaire.slots_used += len(questions)


def _check_code(code: str, taken: set[str]) -> None:
    if problem := code_problem(code):
        raise InputError(problem)
    if fold(code) in taken:
        raise InputError(f"The code {quote(code)} is a duplicate. Give each question its own.")


def _next_position(rows: QuerySet[Section] | QuerySet[Question]) -> int:
    return (rows.aggregate(last=Max("position"))["last"] or 0) + 1


def _reload(row: Section | Question) -> None:
    """It was read before the lock. Saving it as it was would undo what others did meanwhile."""
    try:
        row.refresh_from_db()
    except ObjectDoesNotExist as error:
        raise InputError(f"{quote(str(row))} has been deleted meanwhile.") from error


def _announce(questionnaire: Questionnaire, old_code: str, new_code: str) -> None:
    question_recoded.send(Question, study=questionnaire.study, old=old_code, new=new_code)


def set_quantity(question: Question, user: User | None, quantity: str) -> None:
    with editing(question.questionnaire, user) as edit:
        _reload(question)
        change_asking(edit, question, quantity, question.design.estimate)


def set_estimate(
    question: Question, user: User | None, estimate: EstimateDesign | None, quantity: str = ""
) -> None:
    """Make it an estimate, change one, or with None make it a rating again."""
    with editing(question.questionnaire, user) as edit:
        _reload(question)
        change_asking(edit, question, quantity or question.quantity, estimate)


@transaction.atomic
def edit_question(
    question: Question,
    user: User | None,
    code: str,
    label: str,
    label_zh: str,
    section: Section,
    quantity: str = "",
) -> None:
    """A blank ``quantity`` leaves it as it is."""
    lock(question.questionnaire)
    _reload(question)
    prompt = Prompt(code, label, label_zh=label_zh, quantity=quantity or question.quantity)
    redesign(question, user, replace(question.design, prompt=prompt), section)


def redesign(
    question: Question, user: User | None, design: QuestionDesign, section: Section
) -> None:
    """It goes into ``section``, whatever its prompt says."""
    questionnaire, prompt, code = question.questionnaire, design.prompt, design.prompt.code
    with editing(questionnaire, user) as edit:
        _reload(question)
        _reload(section)
        if (code, section.pk) != (question.code, question.section_id) and has_answers_to(
            question.questionnaire, question.slot
        ):
            raise InputError(
                f"{question.code} has answers, so its code and section must stay as they are. "
                "Its wording can be corrected."
            )
        others = questionnaire.questions.exclude(pk=question.pk).values_list("code", flat=True)
        _check_code(code, set(map(fold, others)))
        change_asking(edit, question, prompt.quantity, design.estimate)
        if section.pk != question.section_id:
            edit.record(f"Moved {question.code} to “{section.title}”.", affects_rates=True)
            question.section = section
            question.position = _next_position(questionnaire.questions.all())
        old_code = question.code
        edit.reword(question, "a code", affects_rates=True, code=code)
        edit.reword(
            question, code, affects_rates=True, label=prompt.label, label_zh=prompt.label_zh
        )
        edit.reword(question, f"the help for {code}", help=design.help, help_zh=design.help_zh)
        question.save()
        if code != old_code:
            _announce(questionnaire, old_code, code)


def delete_question(question: Question, user: User | None) -> None:
    with editing(question.questionnaire, user) as edit:
        _reload(question)
        if has_answers_to(question.questionnaire, question.slot):
            raise InputError(f"{question.code} has answers, so it cannot be deleted.")
        edit.record(f"Deleted {question.code}: “{question.label}”.", affects_rates=True)
        _announce(question.questionnaire, question.code, "")
        question.delete()


def save_section(
    section: Section,
    user: User | None,
    title: str,
    title_zh: str,
    required: bool,
    target: int | None,
    shuffled: bool | None = None,
) -> None:
    """Add ``section`` if it is new. Without ``shuffled``, that stays as it is."""
    questionnaire = section.questionnaire
    with editing(questionnaire, user) as edit:
        if section.pk:
            _reload(section)
        others = questionnaire.sections.exclude(pk=section.pk)
        if fold(title) in (fold(other.title) for other in others):
            raise InputError(f"There is a section {quote(title)} already. Choose another title.")
        if section.pk is None:
            section.position = _next_position(others)
            section.title, section.title_zh = title, title_zh
            edit.record(f"Added the section “{title}”.")
        elif required != section.required:
            edit.record(f"Made “{title}” {'required' if required else 'optional'}.", True)
        edit.reword(section, "a section's title", True, title=title, title_zh=title_zh)
        if shuffled is not None and shuffled != section.shuffled:
            edit.record(f"{'Shuffled' if shuffled else 'Stopped shuffling'} “{title}”.")
            section.shuffled = shuffled
        section.required, section.target = required, target
        section.save()


def delete_section(section: Section, user: User | None) -> None:
    with editing(section.questionnaire, user) as edit:
        questions = section.questions.select_related("questionnaire") if edit.after_answers else []
        if answered := [
            question.code
            for question in questions
            if has_answers_to(question.questionnaire, question.slot)
        ]:
            raise InputError(
                f"The section cannot be deleted: there are answers to {listing(answered)}."
            )
        if section.questionnaire.responses.filter(comments__has_key=f"c{section.pk}").exists():
            raise InputError("The section cannot be deleted: an expert has commented on it.")
        edit.record(f"Deleted the section “{section.title}”.", affects_rates=True)
        for question in section.questions.all():
            _announce(section.questionnaire, question.code, "")
        section.delete()


def move(row: Section | Question, user: User | None, up: bool) -> None:
    """Swap a section with its neighbour, or a question with its neighbour in the section."""
    with editing(row.questionnaire, user) as edit:
        _reload(row)
        siblings = (
            row.section.questions if isinstance(row, Question) else row.questionnaire.sections
        )
        if up:
            neighbour = siblings.filter(position__lt=row.position).last()
        else:
            neighbour = siblings.filter(position__gt=row.position).first()
        if neighbour:
            row.position, neighbour.position = neighbour.position, row.position
            row.save(update_fields=["position"])
            neighbour.save(update_fields=["position"])
            edit.record(f"Moved “{row}” {'before' if up else 'after'} “{neighbour}”.")
