"""A question that is spread over a column for each of its options, as SurveyMonkey can export."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from surveys.files.layouts.layout import Grid


def gather_options(grid: Grid, questions: Sequence[str]) -> Grid:
    """``questions`` has, for each column of one option, the title of its question; else ""."""
    if not any(questions):
        return grid
    groups: list[list[int]] = []
    for question, members in groupby(range(len(grid.titles)), questions.__getitem__):
        spanned = list(members)
        groups += [spanned] if question else [[column] for column in spanned]
    titles = [questions[group[0]] or grid.titles[group[0]] for group in groups]
    # Two ticks make a value that is no term, and so is refused.
    rows = [
        [" + ".join(filter(None, (row[c] for c in group))) for group in groups]
        for row in grid.table.rows
    ]
    table = replace(grid.table, header=titles, rows=rows)
    return replace(grid, table=table, titles=titles, subtitles=[""] * len(titles))
