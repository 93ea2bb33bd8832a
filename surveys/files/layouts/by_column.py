"""A column for each expert and a row for each event, as papers print them."""

import re
from collections.abc import Sequence
from functools import partial

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.numbers import parse_number, weight_in_title
from likelypath.tables.reading import table_below
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import fold, listing
from surveys.files import columns
from surveys.files.clues import Clues, counts_from_one
from surveys.files.layouts.frame import (
    Frame,
    find_frame,
    is_certain,
    is_turned,
    is_weight,
    names_an_expert,
)
from surveys.files.layouts.layout import (
    AN_EVENT,
    COLUMNS,
    ROWS,
    Grid,
    Guess,
    Layout,
    PanelTable,
    Sample,
)

_WHO = re.compile(r"\D*\d+|\S+ [a-z]+\b", re.IGNORECASE)


def guess(sample: Sample, clues: Clues) -> Guess | None:
    frame = find_frame(sample, clues)
    if frame is None or not (clues.choices.layout or is_turned(sample, frame, clues)):
        return None
    names = clues.matcher.names_a_question
    events = sum(
        clues.mostly_ratings(row[column] for column in frame.experts)
        and (not clues.prompts or any(map(names, frame.labels_of(row))))
        for row in sample.rows[frame.position + 1 :]
    )
    doubt = ""
    if not (clues.prompts or clues.choices.layout or is_certain(frame)):
        doubt = (
            "The rows' labels look like events, so each column is read as an expert. If the rows "
            f"are the experts, use {clues.choices.control('layout', ROWS)}."
        )
    return Guess(sample, events, len(frame.titles), partial(_read, sample, frame, clues), doubt)


def _read(sample: Sample, frame: Frame, clues: Clues, source: Source) -> Grid:
    width, index = len(frame.titles), sample.indices[frame.position]
    if sum(clues.is_term(frame.titles[c]) and len(frame.titles[c]) > 2 for c in frame.experts) > 2:
        raise located(
            sample.place(frame.position),
            "The columns are titled with terms, so they seem to count how many experts chose each. "
            "Rates need each expert's own answers: give a row or a column to each expert.",
        )
    raw = sample.rows[frame.position][: frame.blocks[-1] + width]
    table = table_below(source, sample.sheet, index, raw, limits.QUESTIONS)
    stacked = [row[start : start + width] for start in frame.blocks for row in table.rows]
    above = [row[:width] for row in sample.rows[: frame.position] if is_weight(row, clues)]
    # A row with nothing but a label heads a section.
    rows = [
        row
        for row in above + stacked
        if any(row[column] for column in frame.others) or _is_asked(frame.labels_of(row), clues)
    ]
    if not rows:
        raise located(
            sample.place(frame.position),
            "The columns are read as experts, but they hold no answers. If each row is an expert, "
            f"use {clues.choices.control('layout', ROWS)}.",
        )
    titles, subtitles = _labels(list(map(frame.labels_of, rows)), clues)
    has_weights = any(is_weight(row, clues) for row in rows)
    for position, row in enumerate(rows):
        numbers = (parse_number(row[column]) for column in frame.experts)
        if not has_weights and not titles[position] and all(n and 0 < n < 1 for n in numbers):
            titles[position], has_weights = "weight", True
            table.notes.append("Warning: The row of shares that has no label is read as weights.")
    if not has_weights and (weights := _weights(frame, table)):
        rows.append(weights)
        titles.append("weight")
        subtitles.append("")
    if table.short_rows:
        table.notes.append(
            "Warning: These rows have fewer cells than the header, and the missing ones count as "
            f"no response: {listing(table.short_rows)}. Check that the file was not cut short."
        )
    turned = {c: [_id_of(frame.titles[c]), *(row[c] for row in rows)] for c in frame.others}
    header = [": ".join(filter(None, pair)) for pair in zip(titles, subtitles, strict=True)]
    panel = PanelTable.of(
        table,
        header=["expert", *header],
        rows=list(turned.values()),
        numbers=[column + 1 for column in turned],
        short_rows=[],
        layout=COLUMNS,
    )
    return Grid(
        panel,
        ["expert", *titles],
        ["", *subtitles],
        left_out=_not_experts(frame, turned, table, clues),
        events=frozenset(range(1, len(titles) + 1)),
        captions={column + 1: frame.titles[column] for column in turned},
    )


def _id_of(title: str) -> str:
    """Without a weight, or a word such as "severity", so that an expert has one id."""
    title = weight_in_title(title)[1]
    who = _WHO.match(title) if names_an_expert(title) else None
    return who[0] if who else title


def _weights(frame: Frame, table: Table) -> list[str]:
    """A row of those in the experts' titles, if they have any. One that is missing is refused."""
    weights = [weight_in_title(title)[0] for title in frame.titles]
    if not any(weights[column] for column in frame.experts):
        return []
    table.notes.append("The numbers in the experts' titles are read as their weights.")
    return weights


def _not_experts(
    frame: Frame, turned: dict[int, list[str]], table: Table, clues: Clues
) -> dict[int, str]:
    left_out, doubtful = {}, []
    others_have_answers = any(clues.mostly_ratings(turned[c][1:]) for c in frame.experts)
    for column, (_, *cells) in turned.items():
        title, has_ratings = frame.titles[column], any(map(clues.is_rating, cells))
        if clues.assigned(title) == columns.EXPERT or names_an_expert(title):
            continue
        if others_have_answers and not has_ratings:
            left_out[column + 1] = "it holds no answers"
        elif column not in frame.experts:
            left_out[column + 1] = "it is not titled as an expert, as the others are"
            doubtful.append(column + 1)
    if doubtful:
        table.notes.append(
            f"Warning: These columns hold what could be answers, but are not titled as experts, so "
            f"they are left out: {listing(doubtful)}. To count one, "
            f"{clues.choices.control('include')}."
        )
    return left_out


def _is_asked(labels: Sequence[str], clues: Clues) -> bool:
    names = clues.matcher.names_a_question
    return any(names(label) or AN_EVENT.fullmatch(fold(label)) for label in labels)


def _labels(rows: list[list[str]], clues: Clues) -> tuple[list[str], list[str]]:
    """Each row's code and its description, from the columns that tell the rows apart."""
    roles = [next(filter(clues.matcher.other_role, row), "") for row in rows]
    own = [row for row, role in zip(rows, roles, strict=True) if not role] or rows
    cells = [list(column) for column in zip(*own, strict=True)]
    spread = [len(set(column) - {""}) for column in cells]
    telling = [c for c, count in enumerate(spread) if 3 * count > 2 * max(spread)] or [0]
    telling.sort(key=lambda column: sum(map(len, cells[column])))
    # Numbers that count the rows serve as codes only if nothing else does.
    while len(telling) > 1 and counts_from_one(cells[telling[0]]):
        if len(telling) == 2 and any(" " in cell for cell in cells[telling[1]]):
            break
        del telling[0]
    code, description = telling[0], telling[-1]
    titles, subtitles = [], []
    for row, role in zip(rows, roles, strict=True):
        is_an_event = not role or _is_asked(row, clues)
        titles.append((row[code] or row[description]) if is_an_event else role)
        subtitles.append(row[description] if is_an_event and row[description] != titles[-1] else "")
    return titles, subtitles


LAYOUT = Layout(COLUMNS, "a column for each expert", guess)
