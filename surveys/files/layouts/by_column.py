"""A column for each expert and a row for each event, as papers print them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.numbers import interpret
from likelypath.tables.reading import table_below
from likelypath.tables.source import Source
from likelypath.text import fold, listing, squash
from surveys.files import columns
from surveys.files.clues import Clues, counts_from_one
from surveys.files.layouts.header import chosen_header, find_header
from surveys.files.layouts.layout import (
    AN_EVENT,
    AN_EXPERT,
    COLUMNS,
    MAYBE_AN_EXPERT,
    NAMES_EVENTS,
    NAMES_EXPERTS,
    ROWS,
    Grid,
    Guess,
    Layout,
    PanelTable,
    Sample,
    share,
    titled,
)
from surveys.files.layouts.rows import is_plainly_by_expert

_MOST_LABEL_COLUMNS = 4
_OF_LABELS = re.compile(
    r"|id|no|nr|number|sn|code|symbol|item|name|label|description|category|section|group"
    r"|序号|编号|代码|符号|名称|描述|类别"
)
_WEIGHT_IN_TITLE = re.compile(r".*\( ?(?:w\w* ?[=:] ?([\d.,]+ ?%?)|(0[.,]\d+|[\d.,]+ ?%)) ?\)")


@dataclass(frozen=True)
class _Frame:
    """``labels`` are the columns that say what each row is. The experts' come after them."""

    position: int
    titles: list[str]
    labels: range


def guess(sample: Sample, clues: Clues) -> Guess | None:
    frame = _find_frame(sample, clues)
    if frame is None or not (clues.choices.layout or _is_turned(sample, frame, clues)):
        return None
    rows = sample.rows[frame.position + 1 :]
    names = clues.matcher.names_a_question
    events = sum(
        clues.mostly_ratings(row[column] for column in _experts(frame))
        and (not clues.prompts or any(names(row[column]) for column in frame.labels))
        for row in rows
    )
    return Guess(sample, events, len(frame.titles), partial(_read, sample, frame, clues))


def _names_an_expert(title: str) -> bool:
    return bool(AN_EXPERT.fullmatch(fold(title)) or MAYBE_AN_EXPERT.fullmatch(fold(title)))


def _experts(frame: _Frame) -> list[int]:
    """Beside columns that are titled as experts, others hold sums or remarks."""
    after = range(len(frame.labels), len(frame.titles))
    named = [column for column in after if _names_an_expert(frame.titles[column])]
    return named if len(named) >= 2 else list(after)


def _find_frame(sample: Sample, clues: Clues) -> _Frame | None:
    position = _find_titles(sample, clues)
    if position is None or position + 1 == len(sample.rows):
        return None
    titles, below = list(sample.rows[position]), sample.columns_below(position)
    above = sample.rows[position - 1] if position else [""] * len(titles)
    span = _span(above, titles)
    for column in range(len(titles)):
        if span is not None and column >= span and titles[column]:
            titles[column] = f"Expert {titles[column]}"
        elif not titles[column] and sum(map(bool, above)) > 1 and not _is_weight(above, clues):
            titles[column] = above[column]
    while not (titles[-1] or any(below[len(titles) - 1])):
        titles.pop()
    count = 1
    while count < min(len(titles) - 1, _MOST_LABEL_COLUMNS):
        if not _holds_labels(titles[count], below[count], clues):
            break
        count += 1
    return _Frame(position, titles, range(count)) if len(titles) > count else None


def _find_titles(sample: Sample, clues: Clues) -> int | None:
    if clues.choices.header_row:
        header = chosen_header(sample, clues)
        return header.position if header else None
    rows = sample.rows
    widest = max(len(row) - row.count("") for row in rows)
    for position, row in enumerate(rows):
        if position + 1 < len(rows) and _span(row, rows[position + 1]) is not None:
            return position + 1
        if sum(map(_names_an_expert, row[1:])) >= min(2, widest - 1) > 0:
            return position
    for position, row in enumerate(rows):
        filled = len(row) - row.count("")
        if filled >= 2 and 2 * filled >= widest and not _is_weight(row, clues):
            return position
    return None


def _span(upper: Sequence[str], lower: Sequence[str]) -> int | None:
    """Where a title such as "Experts" starts, which spans their numbers in the row below."""
    for column in range(1, len(upper) - 1):
        if re.search(r"\bexperts?\b|专家", fold(upper[column])) and not upper[column + 1]:
            numbers = [cell for cell in lower[column:] if cell]
            if len(numbers) > 1 and counts_from_one(numbers):
                return column
    return None


def _is_weight(row: Sequence[str], clues: Clues) -> bool:
    return _names_weights(row[:_MOST_LABEL_COLUMNS], clues) and any(map(interpret, row))


def _names_weights(labels: Sequence[str], clues: Clues) -> bool:
    return any(clues.matcher.other_role(label) == columns.WEIGHT for label in labels)


def _holds_labels(title: str, cells: list[str], clues: Clues) -> bool:
    given = clues.given(cells)
    if _names_an_expert(title):
        return False
    if clues.mostly_ratings(cells):
        return _is_of_labels(title) and len(given) > 1 and counts_from_one(given)
    if given and (_is_of_labels(title) or any(map(clues.matcher.names_a_question, given))):
        return True
    is_distinct = len(set(given)) == len(given) > 0 and not any(map(clues.is_rating, given))
    return is_distinct and (not title or 2 * sum(" " in cell for cell in given) > len(given))


def _is_of_labels(title: str) -> bool:
    return bool(title) and (titled(NAMES_EVENTS, title) or titled(_OF_LABELS, title))


def _is_turned(sample: Sample, frame: _Frame, clues: Clues) -> bool:
    below = sample.columns_below(frame.position)
    experts = [frame.titles[column] for column in _experts(frame)]
    label_titles = [frame.titles[column] for column in frame.labels]
    names = clues.matcher.names_a_question
    are_experts = share(AN_EXPERT, experts) > 0.5
    if clues.prompts:
        header = find_header(sample, clues)
        across = sum(map(names, set(sample.rows[header.position]))) if header else 0
        matches = [
            {cell for cell in below[column] if names(cell) and not cell.isdecimal()}
            for column in frame.labels
        ]
        down = max(map(len, matches))
        if across and across >= down and not are_experts:
            return False
        if down and not any(titled(NAMES_EXPERTS, title) for title in label_titles):
            return True
    if are_experts:
        return not any(map(names, experts))
    if is_plainly_by_expert(frame.titles, clues) or share(AN_EVENT, experts) > 0.5:
        return False
    for column in frame.labels:
        cells = below[column]
        given = clues.given(cells)
        is_label = given and (
            not clues.mostly_ratings(given) or (counts_from_one(given[:3]) and len(given) > 1)
        )
        if is_label and titled(NAMES_EVENTS, frame.titles[column]):
            return True
        if share(AN_EVENT, cells) > 0.5:
            return True
    # Only a table that is turned has a row of weights.
    rows = sample.rows[frame.position + 1 :]
    return any(
        _is_weight(row, clues) and _names_weights(row[: len(frame.labels)], clues) for row in rows
    )


def _read(sample: Sample, frame: _Frame, clues: Clues, source: Source) -> Grid:
    width, index = len(frame.titles), sample.indices[frame.position]
    raw = sample.rows[frame.position][:width]
    table = table_below(source, sample.sheet, index, raw, limits.QUESTIONS)
    above = [row[:width] for row in sample.rows[: frame.position] if _is_weight(row, clues)]
    count = len(frame.labels)
    # A row with nothing but a label heads a section.
    rows = [row for row in above + table.rows if any(row[count:]) or _is_asked(row[:count], clues)]
    if not rows:
        raise located(
            sample.place(frame.position),
            "The columns are read as experts, but they hold no answers. If each row is an expert, "
            f"use {clues.choices.control('layout', ROWS)}.",
        )
    titles, subtitles = _labels([row[:count] for row in rows], clues)
    weights = [_WEIGHT_IN_TITLE.fullmatch(fold(title)) for title in frame.titles]
    experts = _experts(frame)
    if all(weights[column] for column in experts) and not any(_is_weight(r, clues) for r in rows):
        rows.append([(weight[1] or weight[2]) if weight else "" for weight in weights])
        titles.append("weight")
        subtitles.append("")
        table.notes.append("The numbers in the experts' titles are read as their weights.")
    if table.short_rows:
        table.notes.append(
            "Warning: These rows have fewer cells than the header, and the missing ones count as "
            f"no response: {listing(table.short_rows)}. Check that the file was not cut short."
        )
    turned = [[frame.titles[c], *(row[c] for row in rows)] for c in range(count, width)]
    header = [": ".join(filter(None, pair)) for pair in zip(titles, subtitles, strict=True)]
    panel = PanelTable.of(
        table,
        header=["expert", *header],
        rows=turned,
        numbers=list(range(count + 1, width + 1)),
        short_rows=[],
        layout=COLUMNS,
    )
    rated = [c for c in experts if clues.mostly_ratings(turned[c - count][1:])]
    left_out = {}
    for column, cells in enumerate(turned, start=count):
        has_ratings = any(map(clues.is_rating, cells[1:]))
        is_like_the_rest = column in experts or not clues.given(cells[1:])
        if rated and not has_ratings and not _names_an_expert(cells[0]):
            left_out[column + 1] = "it holds no answers"
        elif not is_like_the_rest and not _holds_words(cells[1:], clues):
            left_out[column + 1] = "it is not titled as an expert, as the others are"
    events = frozenset(range(1, len(titles) + 1))
    return Grid(panel, ["expert", *titles], ["", *subtitles], left_out=left_out, events=events)


def _holds_words(cells: list[str], clues: Clues) -> bool:
    """Sums are numbers, so a column of terms in words is an expert's, whatever its title."""
    return clues.mostly_ratings(cell for cell in cells if not squash(cell).isdecimal())


def _is_asked(labels: Sequence[str], clues: Clues) -> bool:
    names = clues.matcher.names_a_question
    return any(names(label) or AN_EVENT.fullmatch(fold(label)) for label in labels)


def _labels(rows: list[list[str]], clues: Clues) -> tuple[list[str], list[str]]:
    """Each row's code and its description, from the columns that tell the rows apart."""
    roles = [next((cell for cell in row if clues.matcher.other_role(cell)), "") for row in rows]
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
