"""The tables of ratings and of their questions, written and read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from elicitation.files.datasets.contents import Contents, Wording
from elicitation.files.datasets.tables import CANNOT_JUDGE, EXPERT, NO_RESPONSE, Column, DataTable
from elicitation.methods.rates import event_weights, onisawa
from elicitation.methods.review import Settings
from elicitation.methods.trapezoids import centre_of_area, trapezoids
from likelypath.errors import located
from likelypath.tables.table import Table
from likelypath.tables.writing import Cell
from likelypath.text import quote
from surveys.files.quantities import read_quantities
from surveys.files.questionnaires import question_row
from surveys.methods.panel import BasePanel, Panel, Prompt
from surveys.methods.quantities import PROBABILITY
from surveys.methods.scales import Scale

HELP_COLUMNS = (
    Column("help", "string", "The help that experts could read"),
    Column("help_zh", "string", "That help in Chinese"),
)


def _by_event(panel: Panel, kind: str, meaning: str) -> list[Column]:
    return [EXPERT, *(Column(event, kind, meaning) for event in panel.events)]


def responses_table(panel: Panel) -> DataTable:
    columns = {event: column for column, event in enumerate(panel.events)}
    unsure: dict[str, list[int]] = {}
    for expert, event in panel.unsure:
        unsure.setdefault(expert, []).append(columns[event])

    def rows() -> Iterator[list[Cell]]:
        for expert, codes in zip(panel.experts, panel.codes, strict=True):
            cells: list[Cell] = [code or NO_RESPONSE for code in codes.tolist()]
            for column in unsure.get(expert, ()):
                cells[column] = CANNOT_JUDGE
            yield [expert, *cells]

    meaning = f"The code of a term in scale.csv, or {NO_RESPONSE} for no response"
    missing: tuple[str, ...] = (NO_RESPONSE,)
    if unsure:
        meaning += f", or {CANNOT_JUDGE} for the answer “I can't judge this”"
        missing += (CANNOT_JUDGE,)
    header = _by_event(panel, "integer", meaning)
    return DataTable("responses", "Each expert's answers", header, rows, missing=missing)


def weights_table(panel: Panel, settings: Settings) -> DataTable:
    def rows() -> Iterator[list[Cell]]:
        for expert, row in zip(panel.experts, event_weights(settings.weigh(panel)), strict=True):
            yield [expert, *row.tolist()]

    meaning = "The expert's share among those who answered; 0 if they did not"
    columns = _by_event(panel, "number", meaning)
    return DataTable("weights", "Each expert's weight for each event", columns, rows)


def scale_table(scale: Scale, shown_criterion: float | None) -> DataTable:
    columns = [
        Column("code", "integer", "The term's code in responses.csv"),
        Column("term", "string", "Its wording"),
        *(Column(corner, "number", f"Corner {corner} of its trapezoid") for corner in "abcd"),
        Column("term_zh", "string", "Its wording in Chinese"),
    ]
    rows: list[list[Cell]] = [
        [code, term.label, *map(float, term.trapezoid), term.label_zh]
        for code, term in enumerate(scale.terms, start=1)
    ]
    if shown_criterion is not None:
        meaning = "The rate that experts were shown beside it, before rounding"
        columns.append(Column("shown_rate", "number", meaning))
        rates = onisawa(centre_of_area(trapezoids(scale)), shown_criterion)
        for row, rate in zip(rows, rates.tolist(), strict=True):
            row.append(rate)
    return DataTable("scale", "The terms that experts chose from", columns, lambda: rows)


def has_help(contents: Contents, codes: Sequence[str]) -> bool:
    return any(wording.help or wording.help_zh for wording in map(contents.wording_of, codes))


def questionnaire_table(contents: Contents, prompts: Sequence[Prompt]) -> DataTable:
    settings = contents.settings
    columns = [
        Column("code", "string", "The event's code"),
        Column("section", "string", "Its section"),
        Column("label", "string", "Its wording"),
        Column("required", "string", "Whether experts had to answer it: yes or no"),
        Column("label_zh", "string", "Its wording in Chinese"),
        Column("section_zh", "string", "Its section in Chinese"),
    ]
    if settings.quantities:
        columns.append(Column("quantity", "string", "probability, frequency or failure-rate"))
    header = [column.name for column in columns]
    rows = [question_row(replace(p, quantity=settings.quantity(p.code)), header) for p in prompts]
    if has_help(contents, [prompt.code for prompt in prompts]):
        columns += HELP_COLUMNS
        for row, prompt in zip(rows, prompts, strict=True):
            wording = contents.wording_of(prompt.code)
            row += [wording.help, wording.help_zh]
    return DataTable("questionnaire", "The questions", columns, lambda: rows)


def read_prompts(table: Table) -> tuple[list[Prompt], dict[str, Wording]]:
    """An element's name in a file of comparisons need not be fit for a question's code."""
    names = ("label", "section", "required", "label_zh", "section_zh")
    rows = zip(table.ids("code"), read_quantities(table), *map(table.column, names), strict=True)
    prompts = [
        Prompt(code, label, section, required != "no", label_zh, section_zh, asked or PROBABILITY)
        for code, asked, label, section, required, label_zh, section_zh in rows
    ]
    helps = zip(prompts, table.column("help"), table.column("help_zh"), strict=True)
    return prompts, {prompt.code: Wording(text, chinese) for prompt, text, chinese in helps}


def read_ratings(table: Table, experts: BasePanel, prompts: list[Prompt], scale: Scale) -> Panel:
    """Every expert stays, even one who rated nothing."""
    events = tuple(prompt.code for prompt in prompts)
    if tuple(table.header[1:]) != events:
        raise located(table.name, "Its columns are not the questions of questionnaire.csv.")
    if tuple(table.ids("expert")) != experts.experts:
        raise located("experts.csv", f"Its experts are not those of {table.name}.")
    known = {str(code): code for code in range(1, len(scale.terms) + 1)}
    known |= dict.fromkeys(("", NO_RESPONSE, CANNOT_JUDGE), 0)
    codes = np.zeros((len(table.rows), len(events)), dtype=np.uint8)
    unsure: set[tuple[str, str]] = set()
    for index, (expert, *cells) in enumerate(table.rows):
        if not known.keys() >= set(cells):
            event, cell = next((e, c) for e, c in zip(events, cells, strict=True) if c not in known)
            raise table.error(index, event, f"{quote(cell)} is not a term's code in scale.csv.")
        codes[index] = list(map(known.__getitem__, cells))
        if CANNOT_JUDGE in cells:
            pairs = zip(events, cells, strict=True)
            unsure.update((expert, event) for event, cell in pairs if cell == CANNOT_JUDGE)
    rated = replace(experts, events=events, codes=codes, prompts=prompts, unsure=frozenset(unsure))
    return rated.on_scale(scale)
