"""Reading the experts and their answers out of a responses table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from likelypath.errors import InputError, located
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import counted, listing, quote, squash
from surveys.files import columns, events, unfinished, vocabulary
from surveys.files.answers import read_answers
from surveys.files.backgrounds import read_standing
from surveys.files.choices import PAGE, Choices
from surveys.files.clues import Clues
from surveys.files.exports import open_export
from surveys.files.layouts import LAYOUTS
from surveys.files.layouts.layout import COLUMNS, LONG, ROWS, Grid, PanelTable
from surveys.files.mapping import ColumnMapping
from surveys.files.no_response import spelling
from surveys.files.privacy import HIDDEN
from surveys.files.unknown import TERM, UnknownValue
from surveys.methods.criteria import DEFAULT_CRITERIA, Criterion, total_score
from surveys.methods.panel import Codes, Floats, Panel, Prompt
from surveys.methods.scales import SEVEN_POINT, Scale


@dataclass
class Responses:
    """One entry per row that counts. NaN is a score or weight that the file does not give.

    ``values`` are the distinct answers as the file words them. ``declined`` are, by row number,
    the events to which an expert answered "don't know" or the like, and ``unsure`` those among
    them with "I can't judge this".
    """

    events: tuple[str, ...]
    codes: Codes
    numbers: list[int]
    ids: list[str]
    backgrounds: list[dict[str, str]]
    scores: Floats
    weights: Floats
    left_out: dict[int, str]
    unknown: list[UnknownValue]
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    values: list[str] = field(default_factory=list)
    declined: dict[int, list[str]] = field(default_factory=dict)
    unsure: dict[int, list[str]] = field(default_factory=dict)

    @property
    def proposal(self) -> vocabulary.Proposal | None:
        """An order for the file's own words, where they are more than a slip."""
        strange = [value.text for value in self.unknown if value.kind == TERM]
        if len(strange) < 2 and not any(map(vocabulary.is_a_likelihood, strange)):
            return None
        return vocabulary.propose_terms(self.values)

    def refuse_unknown(self) -> None:
        if not self.unknown:
            return
        message = self.unknown[0].message
        if others := [quote(value.text) for value in self.unknown[1:] if value.text]:
            message += f" Also unknown: {listing(others)}."
        if proposal := self.proposal:
            message += f" The experts' terms may have been {listing(proposal.terms)}."
        raise InputError(message)


class PanelFile(NamedTuple):
    panel: Panel
    notes: list[str]


def read_panel(
    source: Source,
    prompts: Sequence[Prompt] = (),
    scale: Scale = SEVEN_POINT,
    equal_weights: bool = False,
    choices: Choices | None = None,
) -> PanelFile:
    """The panel in a file, and notes on how it was read."""
    choices = replace(choices or Choices(), equal_weights=equal_weights)
    if source.plain:
        choices = replace(choices, header_row=1)
    grid, mapping = open_export(source, Clues(prompts, scale, DEFAULT_CRITERIA, choices))
    table = grid.table
    found = read_responses(table, mapping, prompts, scale, DEFAULT_CRITERIA)
    found.refuse_unknown()
    scores = np.where(np.isnan(found.weights), found.scores, found.weights)
    for index in np.flatnonzero(np.isnan(scores)):
        scores[index] = total_score(DEFAULT_CRITERIA, found.backgrounds[index]) or 1
    experts = tuple(name or f"E{number}" for number, name in enumerate(found.ids, start=1))
    notes = [*table.notes, *_left_out_notes(table, found, mapping), *found.notes]
    notes += [f"Warning: {warning}" for warning in found.warnings]
    if table.layout != ROWS and not choices.layout:
        notes.append(
            f"The table is read as {LAYOUTS[table.layout].label}. If each row is an expert, use "
            f"{choices.control('layout', ROWS)}."
        )
    if not prompts:
        # With no questionnaire to go by, an event could be titled like a survey tool's column.
        roles = zip(table.header, mapping.roles, strict=True)
        if skipped := [t for t, role in roles if role in (columns.PERSONAL, columns.HOUSEKEEPING)]:
            notes.append(f"Not read as events: {listing(list(map(quote, skipped)), 50)}.")
    scored = np.isnan(found.weights).all() and not (scores == 1).all()
    panel = Panel(
        *(found.events, experts, found.codes, scores, scale),
        prompts=prompts or _described_events(grid, mapping),
        criteria=DEFAULT_CRITERIA,
        backgrounds=found.backgrounds,
        given_weights=not scored,
        labels_only=not prompts,
        unsure=frozenset(
            (expert, event)
            for expert, number in zip(experts, found.numbers, strict=True)
            for event in found.unsure.get(number, ())
        ),
    )
    return PanelFile(panel, notes)


def noun_for(table: Table) -> str:
    """What an expert's number is the number of."""
    return noun_of(table.layout if isinstance(table, PanelTable) else ROWS)


def noun_of(layout: str) -> str:
    return "column" if layout == COLUMNS else "row"


def _left_out_notes(table: PanelTable, found: Responses, mapping: ColumnMapping) -> list[str]:
    noun = noun_for(table).capitalize()
    notes = [f"{noun} {n} is left out: {why}." for n, why in sorted(found.left_out.items())]
    if any(", by “" in why for why in found.left_out.values()):
        control = mapping.choices.control("column", columns.IGNORE)
        notes.append(f"To count unfinished rows, use {control} on the column that marks them.")
    return notes


def _described_events(grid: Grid, mapping: ColumnMapping) -> list[Prompt]:
    """In a turned table, the rows' descriptions are the events' labels."""
    if grid.table.layout != COLUMNS or not any(grid.subtitles):
        return []
    return [
        Prompt(role.removeprefix(columns.QUESTION), events.event_name(title, subtitle, grid).label)
        for role, title, subtitle in zip(mapping.roles, grid.titles, grid.subtitles, strict=True)
        if role.startswith(columns.QUESTION)
    ]


def read_responses(
    table: Table,
    mapping: ColumnMapping,
    prompts: Sequence[Prompt],
    scale: Scale,
    criteria: Sequence[Criterion],
) -> Responses:
    """Unknown values are collected, so that all can be corrected at once. Other faults raise."""
    positions = _positions(table, mapping)
    asked = {
        role.removeprefix(columns.QUESTION): position
        for role, position in positions.items()
        if role.startswith(columns.QUESTION)
    }
    if not asked:
        raise _nothing_asked(table, mapping, bool(prompts))
    kept = [i for i, number in enumerate(table.numbers) if number not in mapping.left_out]
    answers = read_answers(table, kept, list(asked.values()), mapping, scale)
    declined: dict[int, list[str]] = {}
    in_order = list(asked)
    for row, column in answers.declined:
        declined.setdefault(table.numbers[kept[row]], []).append(in_order[column])
    unsure: dict[int, list[str]] = {}
    for row, column in answers.unsure:
        unsure.setdefault(table.numbers[kept[row]], []).append(in_order[column])
    answered = np.asarray(answers.codes.any(axis=1))
    if not answered.any():
        raise _nobody_answered(table, mapping)
    for row, _ in answers.unsure:
        answered[row] = True
    left_out = mapping.left_out | {
        table.numbers[kept[i]]: "it has no answers" for i in np.flatnonzero(~answered)
    }
    kept, codes = [kept[row] for row in np.flatnonzero(answered).tolist()], answers.codes[answered]

    names = tuple(prompt.code for prompt in prompts) or tuple(asked)
    if names != tuple(asked):
        order = {code: index for index, code in enumerate(asked)}
        padded = np.pad(codes, ((0, 0), (0, 1)))
        codes = padded[:, [order.get(code, -1) for code in names]]

    standing = read_standing(table, kept, mapping, criteria)
    unasked = [code for code in names if code not in asked]
    return Responses(
        events=names,
        codes=codes,
        numbers=[table.numbers[index] for index in kept],
        ids=_read_ids(table, kept, positions.get(columns.EXPERT), mapping.choices),
        backgrounds=standing.backgrounds,
        scores=standing.scores,
        weights=standing.weights,
        left_out=left_out,
        unknown=answers.unknown + standing.unknown,
        warnings=[
            *standing.warnings,
            *_column_warnings(table, mapping, unasked, bool(prompts)),
            *answers.warnings,
        ],
        notes=answers.notes,
        values=answers.values,
        declined=declined,
        unsure=unsure,
    )


def _positions(table: Table, mapping: ColumnMapping) -> dict[str, int]:
    single: tuple[str, ...] = (columns.QUESTION, columns.EXPERT)
    if not mapping.choices.equal_weights:
        single += (columns.WEIGHT, columns.SCORE)
    positions: dict[str, int] = {}
    for position, role in enumerate(mapping.roles):
        if role.startswith(single) and (first := positions.setdefault(role, position)) != position:
            which = f"Columns {first + 1} ({quote(table.header[first])}) and {position + 1}"
            if noun_for(table) == "column":
                which = f"Two rows ({quote(table.header[first])}) and"
            raise located(
                f"{table.name}, row {table.header_number}",
                f"{which} ({quote(table.header[position])}) are duplicates: by their titles, both "
                f"hold {quote(role.split(':', 1)[-1])}. Leave one out with "
                f"{mapping.choices.control('column', columns.IGNORE)}.",
            )
    return positions


def _nothing_asked(table: Table, mapping: ColumnMapping, has_questions: bool) -> InputError:
    control = mapping.choices.control
    titles = listing([quote(title, 40) for title in table.header if title], 5)
    problem = "No column's values are terms of the scale."
    if has_questions:
        problem = "No column matches a question: no title is a question's code or wording."
    return located(
        f"{table.name}, row {table.header_number}",
        f"{problem} The titles are taken to be {titles}. Say what a column holds with "
        f"{control('column', 'CODE')}. If the titles are elsewhere, use {control('header')}; if "
        f"the table is laid out otherwise, {control('layout', f'{ROWS}|{COLUMNS}|{LONG}')}.",
    )


def _nobody_answered(table: Table, mapping: ColumnMapping) -> InputError:
    marking = [
        t for t, r in zip(table.header, mapping.roles, strict=True) if r in unfinished.MARKING
    ]
    if not (marking and mapping.left_out):
        return located(table.name, "No finished row holds an answer. Export the responses again.")
    remedy = f"use {mapping.choices.control('column', columns.IGNORE)}"
    if mapping.choices.surface == PAGE:
        remedy = "tick them under “Rows left out”"
    return located(
        table.name,
        f"No finished row holds an answer, going by {listing(list(map(quote, marking)))}. To count "
        f"the unfinished rows, {remedy}.",
    )


def _read_ids(table: Table, kept: list[int], position: int | None, choices: Choices) -> list[str]:
    if position is None:
        return [""] * len(kept)
    ids = [table.rows[index][position] for index in kept]
    first_rows: dict[str, int] = {}
    for index, name in zip(kept, ids, strict=True):
        if name and (first := first_rows.setdefault(spelling(name), index)) != index:
            shown = "" if name.startswith(HIDDEN) else f", {quote(name)},"
            if rounds := [t for t in table.header if squash(t) in ("round", "轮次")]:
                raise table.error(
                    index,
                    table.header[position],
                    f"This expert{shown} has {noun_for(table)} {table.numbers[first]} too, and "
                    f"there is a column {quote(rounds[0])}. Rounds are not pooled: put each in a "
                    "sheet or a file of its own.",
                )
            if noun_for(table) == "column":
                raise located(
                    table.place(index),
                    f"This expert{shown} has column {table.numbers[first]} too. If the columns are "
                    "rounds, or likelihood and severity, leave out those that are not wanted with "
                    f"{choices.control('leave')}.",
                )
            raise table.error(
                index,
                table.header[position],
                f"This expert{shown} is a duplicate of {noun_for(table)} {table.numbers[first]}. "
                f"If they are different people, leave the ids out with "
                f"{choices.control('column', columns.IGNORE)}. If the table has one answer a row, "
                f"use {choices.control('layout', LONG)}. Otherwise keep the response that holds.",
            )
    return ids


def _column_warnings(
    table: Table, mapping: ColumnMapping, unasked: list[str], has_questions: bool
) -> list[str]:
    warnings = []
    unused = [
        quote(table.header[position] or f"column {position + 1}")
        for position, role in enumerate(mapping.roles)
        if role == columns.UNKNOWN
        and (
            any(row[position] for row in table.rows)
            or (table.header[position] and not has_questions)
        )
    ]
    if unused:
        why = "they match no question" if has_questions else "their values are not terms"
        warnings.append(
            f"Not used, because {why}: {listing(unused, 50)}. If one is a question, use "
            f"{mapping.choices.control('column', 'CODE')}."
        )
    if unasked:
        warnings.append(f"No column holds {counted(len(unasked), 'question')}: {listing(unasked)}.")
    if table.short_rows:
        warnings.append(
            "These rows have fewer cells than the header, and the missing ones count as no "
            f"response: {listing(table.short_rows)}. Check that the file was not cut short."
        )
    return warnings
