"""A row for each expert, under one row of titles or under several."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.reading import table_below
from likelypath.tables.source import Source
from likelypath.text import listing, quote, squash
from surveys.files import columns
from surveys.files.clues import Clues
from surveys.files.layouts import stacked
from surveys.files.layouts.expanded import gather_options
from surveys.files.layouts.header import find_header, holds_answers
from surveys.files.layouts.layout import (
    COLUMNS,
    NAMES_EXPERTS,
    ROWS,
    Grid,
    Guess,
    Layout,
    PanelTable,
    Sample,
    titled,
)
from surveys.files.tools import NO_TOOL, tool_of
from surveys.files.tools.tool import code_and_text


def guess(sample: Sample, clues: Clues) -> Guess | None:
    header = find_header(sample, clues)
    if header is None:
        return None
    head = stacked.read_head(sample, header.position, clues)
    below = sample.columns_below(head.last)
    answers = [
        position
        for position, (title, subtitle) in enumerate(zip(head.titles, head.subtitles, strict=True))
        if clues.mostly_ratings(below[position]) and _could_be_an_event(title, subtitle, clues)
    ]
    doubt = (
        ""
        if clues.choices.layout
        else _doubt(list(sample.sheet.variables) or head.titles, below, answers, clues)
    )
    return Guess(sample, len(answers), header.score, partial(_read, sample, head, clues), doubt)


def _could_be_an_event(title: str, subtitle: str, clues: Clues) -> bool:
    if clues.prompts:
        names = (title, subtitle, title.rpartition("/")[2])
        return any(map(clues.matcher.names_a_question, names)) or bool(clues.assigned(title))
    return bool(title or subtitle) and not clues.matcher.other_role(title)


def is_plainly_by_expert(titles: Sequence[str], clues: Clues) -> bool:
    """Whether some column could only describe an expert or a response."""
    if tool_of(titles) is not NO_TOOL or columns.EXPERT in map(clues.assigned, titles):
        return True
    roles = {clues.matcher.other_role(title) for title in titles}
    of_a_response = {columns.FINISHED, columns.SUBMITTED, columns.WEIGHT}
    of_a_response |= {columns.BACKGROUND + criterion.key for criterion in clues.criteria}
    is_stamped = any(
        squash(title) in ("timestamp", "startdate", "提交答卷时间") for title in titles
    )
    return (
        is_stamped or bool(roles & of_a_response) or any(titled(NAMES_EXPERTS, t) for t in titles)
    )


def _doubt(titles: list[str], below: list[list[str]], answers: list[int], clues: Clues) -> str:
    """With no questionnaire, labelled rows and labelled columns may be either way round."""
    if clues.prompts or not answers or is_plainly_by_expert(titles, clues):
        return ""
    labels = [cell for column in below[: answers[0]] for cell in column if cell]
    events = [titles[position] for position in answers]
    if all(cell.isdecimal() or len(cell) == 1 for cell in labels):
        return ""
    if all(" " in event for event in events) and not any(" " in cell for cell in labels):
        return ""
    return (
        f"Nothing shows which way round the table is. Each row is read as an expert, and "
        f"{listing(list(map(quote, events)), 3)} as events. If those are the experts, use "
        f"{clues.choices.control('layout', COLUMNS)}."
    )


def _read(sample: Sample, head: stacked.Head, clues: Clues, source: Source) -> Grid:
    if holds_answers(sample.rows[head.first], clues):
        raise located(
            sample.place(head.first),
            "This row looks like answers, and there is no row of titles above it. Add one that "
            f"names each event, or if these are the titles use {clues.choices.control('header')}.",
        )
    raw = sample.rows[head.first][: len(head.titles)]
    table = table_below(source, sample.sheet, sample.indices[head.last], raw, limits.EXPERTS)
    header = [
        ": ".join(filter(None, [title, "" if squash(subtitle) == squash(title) else subtitle]))
        for title, subtitle in zip(head.titles, head.subtitles, strict=True)
    ]
    number = sample.indices[head.first] + 1
    panel = PanelTable.of(table, header=header, header_number=number)
    tool = tool_of(sample.sheet.variables or head.titles)
    if sample.sheet.variables:  # SPSS and Stata give a name and a label.
        tool = replace(tool, split=code_and_text)
    grid = Grid(panel, head.titles, head.subtitles, tool)
    return gather_options(grid, head.options_of)


LAYOUT = Layout(ROWS, "a row for each expert", guess)
