"""Merging a table of questions into a questionnaire."""

from likelypath.errors import InputError, located
from likelypath.text import fold, listing, quote
from surveys.files.question_designs import EstimateDesign, QuestionDesign, merged_estimate
from surveys.files.questionnaires import QuestionTable
from surveys.models import Question, Section
from surveys.services.changes import Edit
from surveys.services.question_kinds import change_asking


def update_questions(edit: Edit, table: QuestionTable, file_name: str) -> list[str]:
    """Give known questions what their rows state. Says what changed, beyond wording."""
    existing = {fold(q.code): q for q in edit.questionnaire.ordered_questions()}
    changed: dict[str, list[str]] = {}
    for design in table.designs:
        if question := existing.get(fold(design.prompt.code)):
            try:
                names = _update(edit, question, design, table.stated[design.prompt.code])
            except InputError as error:
                raise located(file_name, str(error)) from error
            for name in names:
                changed.setdefault(name, []).append(question.code)
    return [f"Changed the {name} of {listing(codes)}." for name, codes in changed.items()]


def _update(edit: Edit, question: Question, row: QuestionDesign, stated: set[str]) -> list[str]:
    prompt, before = row.prompt, _meaning(question)
    if fold(question.label) != fold(prompt.label):
        raise InputError(
            f"The code {quote(prompt.code)} is a duplicate: it already belongs to "
            f"{quote(question.label)}. Give the row a new code, or edit that question."
        )
    quantity = prompt.quantity if "quantity" in stated else question.quantity
    change_asking(edit, question, quantity, _merged(question.design, row, stated))
    texts = (prompt.label_zh, row.help, row.help_zh)
    if any(texts):
        edit.reword(question, question.code, label_zh=prompt.label_zh or question.label_zh)
        edit.reword(
            question,
            f"the help for {question.code}",
            help=_unless_the_same(row.help, question.help),
            help_zh=_unless_the_same(row.help_zh, question.help_zh),
        )
        question.save()
    if prompt.section_zh and fold(prompt.section) == fold(question.section.title):
        Section.objects.filter(pk=question.section_id).update(title_zh=prompt.section_zh)
    after = _meaning(question)
    if before["kind"] != after["kind"]:
        return ["kind"]
    return [name for name in before if before[name] != after[name]]


def _unless_the_same(cell: str, text: str) -> str:
    """A cell has lost any line breaks that the text has."""
    return text if cell.split() in ([], text.split()) else cell


def _meaning(question: Question) -> dict[str, object]:
    return {
        "kind": question.kind,
        "quantity": question.design.asks_for,
        "unit": question.unit,
        "scale": question.scale,
        "true value": question.known,
    }


def _merged(own: QuestionDesign, row: QuestionDesign, stated: set[str]) -> EstimateDesign | None:
    if "kind" not in stated:
        return own.estimate
    if row.estimate is None:
        return None
    return merged_estimate(own, row.estimate, row.prompt.quantity, stated)
