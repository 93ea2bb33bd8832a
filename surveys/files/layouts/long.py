"""One answer a row: the expert, the event and the rating."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.reading import table_below
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import fold, listing, quote
from surveys.files import columns
from surveys.files.clues import Clues
from surveys.files.layouts.header import chosen_header
from surveys.files.layouts.layout import (
    AN_EVENT,
    AN_EXPERT,
    LONG,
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
from surveys.files.no_response import spelling

EVENT, ANSWER = "event", "answer"
PARTS = (columns.EXPERT, EVENT, ANSWER)

_MOST_COLUMNS = 20
_OF_EVENTS = re.compile(r"(item|variable|code|indicator)([ _]?(id|name|code))?")
_OF_LIKELIHOOD = re.compile(r"likelihood|probability|frequency|occurrence|可能性|概率")
_OF_ANSWERS = re.compile(
    r"(linguistic ?)?(rating|answer|response|value|term|judge?ment|opinion|assessment|score|level)"
    r"|评分|评价|等级|答案|回答"
)


@dataclass(frozen=True)
class _Parts:
    """Each part's column, where it could be told."""

    position: int
    expert: int | None
    event: int | None
    answers: list[int]


def guess(sample: Sample, clues: Clues) -> Guess | None:
    if variables := list(sample.sheet.variables):  # Their labels would hide their names.
        sample = replace(sample, rows=[variables, *sample.rows[1:]])
    position = _find_titles(sample, clues)
    if position is None:
        return None
    titles, below = sample.rows[position], sample.columns_below(position)
    parts = _find_parts(position, titles, below, clues)
    is_chosen = clues.choices.layout or {EVENT, ANSWER} & set(map(clues.assigned, titles))
    if not is_chosen and not _is_long(parts, titles, below, clues):
        return None
    events = len(set(below[parts.event])) if parts.event is not None and parts.answers else 0
    return Guess(sample, events, len(PARTS), partial(_read, sample, parts, clues))


def _find_titles(sample: Sample, clues: Clues) -> int | None:
    if clues.choices.header_row:
        header = chosen_header(sample, clues)
        return header.position if header else None
    for position, row in enumerate(sample.rows[:-1]):
        filled = len(row) - row.count("")
        if clues.choices.layout and filled >= len(PARTS):
            return position
        if any(map(clues.is_rating, row)) and filled > 1:
            return None
        if filled >= len(PARTS):
            return position if filled <= _MOST_COLUMNS else None
    return None


def _find_parts(position: int, titles: list[str], below: list[list[str]], clues: Clues) -> _Parts:
    def first(*tests: list[bool], besides: int | None = None) -> int | None:
        found = (n for test in tests for n, passes in enumerate(test) if passes and n != besides)
        return next(found, None)

    given = [clues.assigned(title) for title in titles]
    free = [title if not role else "" for title, role in zip(titles, given, strict=True)]
    names = clues.matcher.names_a_question
    in_words = [
        [c for c in cells if not c.isdecimal()] if t else []
        for t, cells in zip(free, below, strict=True)
    ]
    expert = first(
        [role == columns.EXPERT for role in given],
        [titled(NAMES_EXPERTS, title) for title in free],
        [share(AN_EXPERT, cells) > 0.5 for cells in in_words],
        [
            clues.matcher.other_role(t) in (columns.EXPERT, columns.PERSONAL) and _repeats(cells)
            for t, cells in zip(free, below, strict=True)
        ],
    )
    event = first(
        [role == EVENT for role in given],
        [2 * sum(map(names, cells)) > len(cells) for cells in in_words],
        [titled(NAMES_EVENTS, title) for title in free],
        [titled(_OF_EVENTS, title) for title in free],
        [share(AN_EVENT, cells) > 0.5 for cells in in_words],
        besides=expert,
    )
    if expert is None:
        expert = first([share(MAYBE_AN_EXPERT, cells) > 0.5 for cells in in_words], besides=event)
    others = [n for n, title in enumerate(free) if title and n not in (expert, event)]
    rated = [n for n in others if clues.mostly_ratings(below[n])]
    rated = [n for n in rated if clues.matcher.other_role(free[n]) in ("", columns.SCORE)]
    candidates = (
        [n for n, role in enumerate(given) if role == ANSWER],
        [n for n in rated if titled(_OF_LIKELIHOOD, free[n])],
        [n for n in rated if titled(_OF_ANSWERS, free[n])],
        [n for n in others if titled(_OF_ANSWERS, free[n]) or titled(_OF_LIKELIHOOD, free[n])],
        rated,
    )
    answers = next(filter(None, candidates), [])
    # Of three columns, two that are known leave the third.
    rest = [n for n in others if n not in answers and not clues.matcher.other_role(free[n])]
    if len(rest) == 1 and answers and (expert is None) != (event is None):
        expert, event = (rest[0], event) if expert is None else (expert, rest[0])
    return _Parts(position, expert, event, answers)


def _repeats(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(set(filled)) < len(filled)


def _is_long(parts: _Parts, titles: list[str], below: list[list[str]], clues: Clues) -> bool:
    if not parts.answers or any(map(clues.matcher.names_a_question, titles)):
        return False
    if sum(_is_an_experts_title(title) for title in titles) > 1:
        return False
    labels = [
        n for n, cells in enumerate(below) if n not in parts.answers and _are_labels(cells, clues)
    ]
    if parts.expert is not None and parts.event is not None:
        if len(parts.answers) > 1 and not titled(NAMES_EXPERTS, titles[parts.expert]):
            return False
        experts, events = below[parts.expert], below[parts.event]
        # Events may be numbered, and then look like ratings. Each expert has several rows, though.
        is_numbered = _repeats(experts) and all(spelling(cell).isdecimal() for cell in events)
        if parts.event not in labels and not is_numbered:
            return False
        is_named = titled(NAMES_EVENTS, titles[parts.event]) and len(parts.answers) == 1
        if is_named and titled(NAMES_EXPERTS, titles[parts.expert]) and _is_titled(titles, parts):
            return True
        pairs = set(zip(experts, events, strict=True))
        return len(pairs) > len(set(experts)) or share(AN_EVENT, events) > 0.5
    # With no title to go by: two columns whose values come in every pairing, each once.
    rated = [n for n, cells in enumerate(below) if clues.mostly_ratings(cells)]
    plain = [
        below[n] for n in labels if not clues.matcher.other_role(titles[n]) or n == parts.expert
    ]
    return len(rated) == 1 and any(
        _repeats(a) and _repeats(b) and len(set(zip(a, b, strict=True))) == len(a)
        for a, b in permutations(plain, 2)
    )


def _are_labels(cells: list[str], clues: Clues) -> bool:
    return bool(clues.given(cells)) and not clues.mostly_ratings(cells)


def _is_titled(titles: list[str], parts: _Parts) -> bool:
    title = titles[parts.answers[0]]
    return titled(_OF_ANSWERS, title) or titled(_OF_LIKELIHOOD, title)


def _is_an_experts_title(title: str) -> bool:
    return bool(AN_EXPERT.fullmatch(fold(title)))


def _read(sample: Sample, parts: _Parts, clues: Clues, source: Source) -> Grid:
    titles = list(sample.rows[parts.position])
    while not titles[-1]:
        titles.pop()
    expert, event, answer = _require(sample, parts, clues)
    index = sample.indices[parts.position]
    table = table_below(source, sample.sheet, index, titles, limits.EDGES)
    carried = [n for n in range(len(titles)) if n not in (expert, event, answer)]
    carried = [n for n in carried if _describes_an_expert(titles[n], clues)]
    repeats: list[int] = []
    events: dict[str, str] = {}
    answers: dict[str, dict[str, int]] = {}
    for index, row in enumerate(table.rows):
        for column in (expert, event):
            if not row[column]:
                raise table.error(index, titles[column], "The cell is empty. Fill it in.")
        events.setdefault(spelling(row[event]), row[event])
        own = answers.setdefault(spelling(row[expert]), {})
        earlier = own.setdefault(spelling(row[event]), index)
        if table.rows[earlier] != row:
            raise _twice(table, earlier, index, (expert, event, answer))
        if earlier != index:
            repeats.append(table.numbers[index])
    if repeats:
        table.notes.append(
            f"Warning: These rows repeat earlier ones, and count once: {listing(repeats)}. If they "
            "are other experts' answers, give each expert an id of their own."
        )
    limits.QUESTIONS.check(len(events), table.name)
    limits.EXPERTS.check(len(answers), table.name)
    rows, numbers = [], []
    for own in answers.values():
        indices = list(own.values())
        facts = [_one_value(table, indices, column) for column in carried]
        given = [table.rows[own[key]][answer] if key in own else "" for key in events]
        rows.append([table.rows[indices[0]][expert], *facts, *given])
        numbers.append(table.numbers[indices[0]])
    used = (expert, event, answer, *carried)
    if unused := [quote(title) for n, title in enumerate(titles) if title and n not in used]:
        table.notes.append(
            f"The answers are taken from {quote(titles[answer])}. Not used: {listing(unused)}. "
            f"To take another column, use {clues.choices.control('long', ANSWER)}."
        )
    header = ["expert", *(titles[column] for column in carried), *events.values()]
    panel = PanelTable.of(
        table, header=header, rows=rows, numbers=numbers, short_rows=[], layout=LONG
    )
    own_columns = frozenset(range(1 + len(carried), len(header)))
    return Grid(panel, header, [""] * len(header), events=own_columns)


def _require(sample: Sample, parts: _Parts, clues: Clues) -> tuple[int, int, int]:
    answer = parts.answers[0] if len(parts.answers) == 1 else None
    if parts.expert is not None and parts.event is not None and answer is not None:
        return parts.expert, parts.event, answer
    found = zip(PARTS, (parts.expert, parts.event, answer), strict=True)
    missing = next(part for part, column in found if column is None)
    raise located(
        sample.place(parts.position),
        f"The table is read as one answer a row, but it is not clear which column holds the "
        f"{missing}s. Name it with {clues.choices.control('long', missing)}. If each row is an "
        f"expert, use {clues.choices.control('layout', ROWS)}.",
    )


def _describes_an_expert(title: str, clues: Clues) -> bool:
    if role := clues.assigned(title):
        return role not in (*PARTS, columns.IGNORE)
    role = clues.matcher.other_role(title) or clues.matcher.hinted_role(title)
    return role not in ("", columns.EXPERT, columns.PERSONAL, columns.HOUSEKEEPING)


def _one_value(table: Table, indices: list[int], column: int) -> str:
    """It may be given in each of an expert's rows, or in just one."""
    filled = [index for index in indices if table.rows[index][column]]
    for index in filled:
        if spelling(table.rows[index][column]) != spelling(table.rows[filled[0]][column]):
            raise table.error(
                index,
                table.header[column],
                f"This differs from row {table.numbers[filled[0]]}, of the same expert. An expert "
                "has one such value for all events, so make them agree.",
            )
    return table.rows[filled[0]][column] if filled else ""


def _twice(table: Table, earlier: int, index: int, parts: tuple[int, int, int]) -> InputError:
    pairs = enumerate(zip(table.rows[earlier], table.rows[index], strict=True))
    apart = [quote(table.header[n]) for n, (a, b) in pairs if a != b and n not in parts]
    remedy = "Give each expert an id of their own, or keep only the answer that holds."
    if apart:
        remedy = (
            f"The rows differ in {listing(apart, 3)}. If that tells rounds or kinds of rating "
            "apart, put each in a sheet or file of its own."
        )
    return table.error(
        index,
        table.header[parts[1]],
        f"The table is read as one answer a row, and this expert has answered "
        f"{quote(table.rows[index][parts[1]])} in row {table.numbers[earlier]} too. {remedy}",
    )


LAYOUT = Layout(LONG, "one answer a row", guess)
