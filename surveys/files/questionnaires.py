"""The questionnaire table: ``code``, ``section``, ``label``, ``required``."""

from collections.abc import Sequence
from typing import NamedTuple

from likelypath import limits
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.tables.writing import Cell, csv_bytes
from likelypath.text import fold, quote, squash
from surveys.files.quantities import read_quantities
from surveys.methods.panel import Prompt
from surveys.methods.quantities import PROBABILITY

DEFAULT_SECTION = "Questions"
LONGEST_CODE = 64
LONGEST_TITLE = 200

_REQUIRED = dict.fromkeys(("yes", "y", "true", "1", "required", "mandatory", "是"), True)
_REQUIRED |= dict.fromkeys(("no", "n", "false", "0", "optional", "否"), False)
_OTHER_COLUMNS = ("expert", "weight", "score", "field", "position", "service", "education")


def code_problem(code: str) -> str:
    """Why ``code`` cannot head a column of responses, or "" if it can."""
    if len(code) > LONGEST_CODE:
        return f"A code has at most {LONGEST_CODE} characters. Shorten it."
    if squash(code) in _OTHER_COLUMNS:
        return f"{quote(code)} names another column of a responses table. Choose another code."
    return ""


class QuestionTable(NamedTuple):
    """``quantities`` has, by code, only those that the table states."""

    prompts: list[Prompt]
    quantities: dict[str, str]


def read_questionnaire(source: Source, notes: list[str] | None = None) -> list[Prompt]:
    """What was guessed in reading it is added to ``notes``."""
    return read_question_table(source, notes).prompts


def read_question_table(source: Source, notes: list[str] | None = None) -> QuestionTable:
    table = read_table(source, ("code", "label"), most_rows=[limits.QUESTIONS])
    limits.QUESTIONS.check(len(table.rows), table.name)
    columns = map(table.column, ("label", "section", "required", "label_zh", "section_zh"))
    prompts = []
    code_rows: dict[str, int] = {}
    sections: dict[str, Prompt] = {}
    rows = list(zip(table.ids("code"), *columns, strict=True))
    cells = zip(table.ids("code"), read_quantities(table), strict=True)
    quantities = {code: quantity for code, quantity in cells if quantity}
    stated: dict[str, tuple[int, bool]] = {}
    for index, (_, _, section, required, _, _) in enumerate(rows):
        if not required:
            continue
        if (value := _REQUIRED.get(squash(required))) is None:
            raise table.error(index, "required", f"{quote(required)} is unknown. Write yes or no.")
        first, first_value = stated.setdefault(fold(section), (index, value))
        if value != first_value:
            raise table.error(
                index,
                "required",
                f"This differs from row {table.numbers[first]} of the same section. A whole "
                "section is required or optional, so move the question to another section.",
            )
    for index, (code, label, section, _, label_zh, section_zh) in enumerate(rows):
        if problem := code_problem(code):
            raise table.error(index, "code", problem)
        if (first := code_rows.setdefault(fold(code), index)) != index:
            raise table.error(
                index,
                "code",
                f"{quote(code)} is a duplicate of row {table.numbers[first]} but for its letter "
                "case. Give each row its own code.",
            )
        if not label:
            raise table.error(index, "label", "The cell is empty. Write the question's wording.")
        if max(len(section), len(section_zh)) > LONGEST_TITLE:
            raise table.error(
                index, "section", f"A title has at most {LONGEST_TITLE} characters. Shorten it."
            )
        earlier = sections.get(fold(section))
        prompt = Prompt(
            code=code,
            label=label,
            section=earlier.section if earlier else section or DEFAULT_SECTION,
            required=stated.get(fold(section), (0, True))[1],
            label_zh=label_zh,
            section_zh=(earlier and earlier.section_zh) or section_zh,
            quantity=quantities.get(code, PROBABILITY),
        )
        sections[fold(section)] = prompt
        prompts.append(prompt)
    if notes is not None:
        notes += table.notes
    return QuestionTable(prompts, quantities)


def write_questionnaire(prompts: Sequence[Prompt]) -> bytes:
    header = ["code", "section", "label", "required"]
    if any(prompt.label_zh or prompt.section_zh for prompt in prompts):
        header += ["label_zh", "section_zh"]
    if any(prompt.quantity != PROBABILITY for prompt in prompts):
        header.append("quantity")
    return csv_bytes(header, (question_row(prompt, header) for prompt in prompts))


def question_row(prompt: Prompt, header: Sequence[str]) -> list[Cell]:
    cells = {
        "code": prompt.code,
        "section": prompt.section,
        "label": prompt.label,
        "required": "yes" if prompt.required else "no",
        "label_zh": prompt.label_zh,
        "section_zh": prompt.section_zh,
        "quantity": prompt.quantity,
    }
    return [cells[column] for column in header]
