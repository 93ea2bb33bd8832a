"""Finding a table with a column for each expert: its titles, and which columns label its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from likelypath.tables.numbers import interpret
from likelypath.text import fold
from surveys.files import columns
from surveys.files.clues import Clues, counts_from_one, is_like_a_name
from surveys.files.layouts.header import chosen_header, find_header
from surveys.files.layouts.layout import (
    AN_EVENT,
    AN_EXPERT,
    MAYBE_AN_EXPERT,
    NAMES_EVENTS,
    NAMES_EXPERTS,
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


@dataclass(frozen=True)
class Frame:
    """``labels`` are the columns that say what each row is.

    A paper may print a long table in ``blocks`` side by side. These are their first columns.
    """

    position: int
    titles: list[str]
    labels: list[int]
    blocks: list[int]

    @property
    def others(self) -> list[int]:
        return [column for column in range(len(self.titles)) if column not in self.labels]

    @cached_property
    def experts(self) -> list[int]:
        """Beside columns that are titled as experts, others hold sums or remarks."""
        named = [column for column in self.others if names_an_expert(self.titles[column])]
        return named if len(named) >= 2 else self.others

    def labels_of(self, row: Sequence[str]) -> list[str]:
        return [row[column] for column in self.labels]


@lru_cache(maxsize=4_096)
def names_an_expert(title: str) -> bool:
    return bool(AN_EXPERT.fullmatch(fold(title)) or MAYBE_AN_EXPERT.fullmatch(fold(title)))


def find_frame(sample: Sample, clues: Clues) -> Frame | None:
    position = _find_titles(sample, clues)
    if position is None or position + 1 == len(sample.rows):
        return None
    titles, below = list(sample.rows[position]), sample.columns_below(position)
    above = sample.rows[position - 1] if position else [""] * len(titles)
    span = _span(above, titles)
    for column in range(len(titles)):
        if span is not None and column >= span and titles[column]:
            titles[column] = f"Expert {titles[column]}"
        elif not titles[column] and sum(map(bool, above)) > 1 and not is_weight(above, clues):
            titles[column] = above[column]
    for column in range(1, len(titles)):
        # An expert's title spans their several columns, each with a title of its own below.
        if not titles[column] and names_an_expert(titles[column - 1]):
            titles[column] = titles[column - 1] if clues.mostly_ratings(below[column]) else ""
    while not (titles[-1] or any(below[len(titles) - 1])):
        titles.pop()
    blocks = _blocks(titles)
    if len(blocks) > 1:
        titles = titles[blocks[-1] :]
    labels = _find_labels(titles, below, clues)
    return Frame(position, titles, labels, blocks) if 0 < len(labels) < len(titles) else None


def _blocks(titles: list[str]) -> list[int]:
    starts = [column for column, title in enumerate(titles) if title and title == titles[0]]
    if len(starts) < 2 or names_an_expert(titles[0]):
        return [0]
    last = titles[starts[-1] :]
    are_alike = all(titles[start : start + len(last)] == last for start in starts)
    return starts if are_alike and len(last) > 1 else [0]


def _find_labels(titles: list[str], below: list[list[str]], clues: Clues) -> list[int]:
    """They come first, unless the experts do."""
    if names_an_expert(titles[0]) and clues.mostly_ratings(below[0]):
        return [n for n, title in enumerate(titles) if _holds_labels(title, below[n], clues)]
    count = 1
    while count < min(len(titles) - 1, _MOST_LABEL_COLUMNS):
        counts_again = counts_from_one(below[0]) and clues.mostly_ratings(below[count])
        if counts_again or not _holds_labels(titles[count], below[count], clues):
            break
        count += 1
    return list(range(count))


def _find_titles(sample: Sample, clues: Clues) -> int | None:
    if clues.choices.header_row:
        header = chosen_header(sample, clues)
        return header.position if header else None
    rows = sample.rows
    widest = max(len(row) - row.count("") for row in rows)
    for position, row in enumerate(rows):
        if position + 1 < len(rows) and _span(row, rows[position + 1]) is not None:
            return position + 1
        if sum(map(names_an_expert, row)) >= min(2, widest - 1) > 0:
            return position
    for position, row in enumerate(rows):
        filled = len(row) - row.count("")
        if filled >= 2 and 2 * filled >= widest and not is_weight(row, clues):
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


def is_weight(row: Sequence[str], clues: Clues) -> bool:
    return _names_weights(row[:_MOST_LABEL_COLUMNS], clues) and any(map(interpret, row))


def _names_weights(labels: Sequence[str], clues: Clues) -> bool:
    return any(clues.matcher.other_role(label) == columns.WEIGHT for label in labels)


def _holds_labels(title: str, cells: list[str], clues: Clues) -> bool:
    given = clues.given(cells)
    if names_an_expert(title):
        return False
    if clues.mostly_ratings(cells):
        return _is_of_labels(title) and len(given) > 1 and counts_from_one(given)
    if given and (_is_of_labels(title) or any(map(clues.matcher.names_a_question, given))):
        return True
    is_distinct = len(set(given)) == len(given) > 0 and not any(map(clues.is_rating, given))
    return is_distinct and (not title or 2 * sum(" " in cell for cell in given) > len(given))


def _is_of_labels(title: str) -> bool:
    return bool(title) and (titled(NAMES_EVENTS, title) or titled(_OF_LABELS, title))


def is_turned(sample: Sample, frame: Frame, clues: Clues) -> bool:
    below = sample.columns_below(frame.position)
    experts = [frame.titles[column] for column in frame.experts]
    label_titles = frame.labels_of(frame.titles)
    names = clues.matcher.names_a_question
    are_experts = share(AN_EXPERT, experts) > 0.5
    rows_are_events = any(share(AN_EVENT, below[column]) > 0.5 for column in frame.labels)
    if clues.prompts:
        header = find_header(sample, clues)
        across = sum(map(names, set(sample.rows[header.position]))) if header else 0
        matches = [
            {cell for cell in below[column] if names(cell) and not cell.isdecimal()}
            for column in frame.labels
        ]
        down = max(map(len, matches))
        if across and across >= down:
            return False
        if down and not any(titled(NAMES_EXPERTS, title) for title in label_titles):
            return True
        rows_are_events |= bool(down)
    is_by_expert = is_plainly_by_expert(frame.titles, clues)
    if are_experts:
        # Events may be coded DM1 or SME1, and a paper may title its corner "Experts".
        in_full = all(fold(title).startswith(("expert", "专家")) for title in experts)
        return in_full or rows_are_events or not is_by_expert or _names_events(label_titles)
    if is_by_expert or share(AN_EVENT, experts) > 0.5:
        return False
    for column in frame.labels:
        given = clues.given(below[column])
        is_counted = len(given) > 1 and counts_from_one(given[:3])
        is_label = is_counted or not clues.mostly_ratings(given)
        if given and is_label and titled(NAMES_EVENTS, frame.titles[column]):
            return True
    worded = [cell for column in frame.labels for cell in below[column] if " " in cell]
    are_people = 2 * sum(map(is_like_a_name, experts)) > len(experts)
    if worded and are_people and not any(map(is_like_a_name, worded)):
        return True
    # Only a table that is turned has a row of weights.
    rows = sample.rows[frame.position + 1 :]
    return rows_are_events or any(
        is_weight(row, clues) and _names_weights(frame.labels_of(row), clues) for row in rows
    )


def _names_events(titles: Sequence[str]) -> bool:
    return any(titled(NAMES_EVENTS, title) for title in titles)


def is_certain(frame: Frame) -> bool:
    """Whether its titles show that it is turned, and not just the look of its labels."""
    experts = [frame.titles[column] for column in frame.experts]
    return all(map(names_an_expert, experts)) or _names_events(frame.labels_of(frame.titles))
