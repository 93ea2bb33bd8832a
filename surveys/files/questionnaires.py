"""The questionnaire table: ``code``, ``section``, ``label``, ``required``, and optional columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.tables.writing import Cell, csv_bytes
from likelypath.text import fold, listing, quote, squash
from surveys.files.estimate_columns import estimate_cells, read_estimate, read_kinds
from surveys.files.quantities import read_quantities
from surveys.files.question_designs import LONGEST_HELP, OTHER, QuestionDesign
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
    """``stated`` has, by code, which of ``kind``, ``quantity`` and ``scale`` the row fills in."""

    designs: list[QuestionDesign]
    stated: dict[str, set[str]]

    @property
    def prompts(self) -> list[Prompt]:
        """Those of the ratings."""
        return [design.prompt for design in self.designs if design.estimate is None]


def read_questionnaire(source: Source, notes: list[str] | None = None) -> list[Prompt]:
    """The questions that are rated. What was guessed in reading it is added to ``notes``."""
    table = read_question_table(source, notes)
    estimates = [design.prompt.code for design in table.designs if design.estimate]
    if estimates and not table.prompts:
        raise located(
            source.name,
            "Every question is an estimate, so there is nothing to rate. Pool estimates with "
            "likelypath estimates.",
        )
    if estimates and notes is not None:
        notes.append(f"Not rated, because they ask for estimates: {listing(estimates)}.")
    return table.prompts


def read_question_table(
    source: Source, notes: list[str] | None = None, own: Sequence[QuestionDesign] = ()
) -> QuestionTable:
    """``own`` are a study's questions, whose units say what a true value such as 5% means."""
    by_code = {fold(design.prompt.code): design for design in own}
    source = replace(source, percent_signs=True)
    table = read_table(source, ("code", "label"), most_rows=[limits.QUESTIONS])
    limits.QUESTIONS.check(len(table.rows), table.name)
    columns = map(table.column, ("label", "section", "required", "label_zh", "section_zh"))
    designs = []
    code_rows: dict[str, int] = {}
    sections: dict[str, Prompt] = {}
    rows = list(zip(table.ids("code"), *columns, strict=True))
    kinds = read_kinds(table)
    quantities = read_quantities(table, allow_other=any(kinds))
    helps, helps_zh = _read_helps(table, "help"), _read_helps(table, "help_zh")
    scales = table.column("scale")
    filled = {}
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
            quantity=PROBABILITY if quantities[index] in ("", OTHER) else quantities[index],
        )
        sections[fold(section)] = prompt
        estimate = read_estimate(
            table, index, kinds[index], quantities[index], by_code.get(fold(code))
        )
        designs.append(QuestionDesign(prompt, helps[index], helps_zh[index], estimate))
        cells = {"kind": kinds[index], "quantity": quantities[index], "scale": scales[index]}
        filled[code] = {column for column, cell in cells.items() if cell}
    if notes is not None:
        notes += table.notes
    return QuestionTable(designs, filled)


def _read_helps(table: Table, column: str) -> list[str]:
    cells = table.column(column)
    for index, cell in enumerate(cells):
        if len(cell) > LONGEST_HELP:
            raise table.error(
                index, column, f"A help text has at most {LONGEST_HELP:,} characters. Shorten it."
            )
    return cells


def write_questionnaire(prompts: Sequence[Prompt]) -> bytes:
    return write_designs([QuestionDesign(prompt) for prompt in prompts], true_values=False)


def write_designs(designs: Sequence[QuestionDesign], true_values: bool) -> bytes:
    """A column that no question needs is left out."""
    header = ["code", "section", "label", "required"]
    estimates = [design.estimate for design in designs if design.estimate]
    if any(design.prompt.label_zh or design.prompt.section_zh for design in designs):
        header += ["label_zh", "section_zh"]
    if estimates or any(design.asks_for != PROBABILITY for design in designs):
        header.append("quantity")
    if any(design.help or design.help_zh for design in designs):
        header += ["help", "help_zh"]
    if estimates:
        header += ["kind", "unit", "scale"]
    if any(estimate.unit_zh for estimate in estimates):
        header.append("unit_zh")
    if estimates and true_values:
        header.append("known")
    rows = []
    for design in designs:
        cells = _prompt_cells(design.prompt) | estimate_cells(design)
        cells |= {"quantity": design.asks_for, "help": design.help, "help_zh": design.help_zh}
        rows.append([cells.get(column) for column in header])
    return csv_bytes(header, rows)


def question_row(prompt: Prompt, header: Sequence[str]) -> list[Cell]:
    cells = _prompt_cells(prompt)
    return [cells[column] for column in header]


def _prompt_cells(prompt: Prompt) -> dict[str, Cell]:
    return {
        "code": prompt.code,
        "section": prompt.section,
        "label": prompt.label,
        "required": "yes" if prompt.required else "no",
        "label_zh": prompt.label_zh,
        "section_zh": prompt.section_zh,
        "quantity": prompt.quantity,
    }
