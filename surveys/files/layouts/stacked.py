"""Headers of more than one row: Qualtrics's, SurveyMonkey's, and those with merged cells."""

from collections.abc import Sequence
from typing import NamedTuple

from likelypath.text import fold
from surveys.files import columns
from surveys.files.clues import Clues, counts_from_one
from surveys.files.layouts.layout import Sample

# SurveyMonkey's second row has these under a question that is no matrix.
_NO_SUBTITLE = ("response", "open-ended response")


class Head(NamedTuple):
    """``first`` and ``last`` are the positions of its rows in the sample.

    ``options_of`` has, for each column that holds just one option, the title of its question.
    """

    first: int
    last: int
    titles: list[str]
    subtitles: list[str]
    options_of: Sequence[str] = ()


def read_head(sample: Sample, position: int, clues: Clues) -> Head:
    """The header that the row at ``position`` is part of, without blank columns at its end."""
    row = sample.rows[position]
    head = _of_qualtrics(sample, position) or _spanning(sample, position, clues)
    if head is None and position and not clues.choices.header_row:
        head = _spanning(sample, position - 1, clues)
    head = head or Head(position, position, list(row), [""] * len(row))
    while not (head.titles[-1] or head.subtitles[-1]):
        head.titles.pop()
        head.subtitles.pop()
    return head


def _of_qualtrics(sample: Sample, position: int) -> Head | None:
    """Short names, then wording, then a row of its internal ids. Older exports lack the last."""
    titles, *below = sample.rows[position : position + 3]
    internal = [row[0].startswith('{"ImportId"') for row in below]
    if internal[:1] == [True]:
        return Head(position, position + 1, list(titles), [""] * len(titles))
    if any(internal):
        return Head(position, position + 2, list(titles), list(below[0]))
    if below and titles[0] == "StartDate" and below[0][0] == "Start Date":
        return Head(position, position + 1, list(titles), list(below[0]))
    return None


def _spanning(sample: Sample, position: int, clues: Clues) -> Head | None:
    """The upper row titles the experts' column alone, and may span several of the lower row's."""
    if position + 2 >= len(sample.rows):
        return None
    upper, lower = sample.rows[position : position + 2]
    ids = [n for n, title in enumerate(upper) if clues.matcher.other_role(title) == columns.EXPERT]
    below = sample.columns_below(position + 1)
    if not ids or lower[ids[0]] or not below[ids[0]][0] or not clues.given(lower):
        return None
    if all(cell.startswith("#") for cell in lower if cell):  # Tags, which are left out.
        return None
    options = _options(upper, lower, below, clues)
    # An expert without an id would answer as others do.
    own_titles = [
        cell for cell, is_an_option in zip(lower, options, strict=True) if not is_an_option
    ]
    if any(map(clues.is_rating, own_titles)) and not (
        counts_from_one(clues.given(own_titles)) and "" in upper
    ):
        return None
    has_a_role = (clues.matcher.other_role(above) for above in upper)
    if _recurs(lower, below) or any(map(_is_a_value, has_a_role, lower)):
        return None
    rows = [
        own.rpartition(" - ")[0] if option else own
        for own, option in zip(lower, options, strict=True)
    ]
    stems = list(upper)
    for column in range(1, len(stems)):
        stems[column] = stems[column] or stems[column - 1]
    titles = []
    for above, stem, own, is_an_option in zip(upper, stems, rows, options, strict=True):
        if not own or fold(own) in _NO_SUBTITLE:
            titles.append(stem if is_an_option else above)
        elif clues.prompts or len({s for s, o in zip(stems, rows, strict=True) if o == own}) > 1:
            titles.append(f"{stem} [{own}]")  # The stem tells repeated wording apart.
        else:
            titles.append(own)
    options_of = [title if option else "" for title, option in zip(titles, options, strict=True)]
    return Head(position, position + 1, titles, [""] * len(titles), options_of)


def _is_a_value(role: str, cell: str) -> bool:
    """Nothing but SurveyMonkey's own word stands under a title such as "weight"."""
    return bool(role and cell) and fold(cell) not in _NO_SUBTITLE


def _options(
    upper: list[str], lower: list[str], below: list[list[str]], clues: Clues
) -> list[bool]:
    """Which columns hold one option each: their title ends in it, and their cells repeat it."""
    found = []
    for own, cells in zip(lower, below, strict=True):
        option = own.rpartition(" - ")[2]
        is_offered = clues.is_rating(option) or (bool(option) and clues.is_blank(option))
        given = set(cells) - {""}
        found.append(is_offered and len(given) <= 1)
    # Options stand side by side, under one title. An expert's answers have a title each.
    is_spanned = [not above for above in upper]
    return [
        is_one and (is_spanned[n] or found[n + 1 : n + 2] == is_spanned[n + 1 : n + 2] == [True])
        for n, is_one in enumerate(found)
    ]


def _recurs(lower: list[str], below: list[list[str]]) -> bool:
    """Whether a row is like those below it. A tick box's column holds nothing but its title."""
    pairs = zip(lower, below, strict=True)
    return any(cell and cell in cells and len(set(cells) - {""}) > 1 for cell, cells in pairs)
