"""Comparisons, as a table with a row for each or as square matrices, and the clusters table."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from elicitation.files.judgements import (
    CONTROL,
    FIRST,
    RATIO,
    SECOND,
    Judgement,
    Remarks,
    settle_controls,
    suggestion,
    without_repeats,
)
from elicitation.files.matrices.reading import read_matrices
from elicitation.files.ratios import date_message, is_date
from elicitation.methods.anp import GOAL, Comparison
from likelypath.errors import InputError
from likelypath.tables.reading import first_rows, read_table
from likelypath.tables.sheets import Sheet, read_sheets
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import fold, listing, quote, squash, unmarked

_NAMED = (CONTROL, FIRST, SECOND)
_COLUMNS = (*_NAMED, RATIO)


class _Spellings(dict[str, str]):
    """Names that differ only in letter case are one, spelt as it first was."""

    def __call__(self, name: str) -> str:
        return self.setdefault(fold(name), name)


class ComparisonsFile(NamedTuple):
    comparisons: list[Comparison]
    clusters: dict[str, str]
    warnings: list[str]


def read_comparisons(
    source: Source, clusters_source: Source | None = None, notes: list[str] | None = None
) -> ComparisonsFile:
    """The comparisons, each element's cluster, and warnings. ``notes`` gains how they were read."""
    return read_with_judgements(source, clusters_source, notes)[0]


def read_with_judgements(
    source: Source, clusters_source: Source | None, notes: list[str] | None
) -> tuple[ComparisonsFile, list[Judgement]]:
    """With the judgement behind each comparison, which says whose it is."""
    spelt = _Spellings({GOAL: GOAL})
    clusters = _read_clusters(clusters_source, spelt) if clusters_source else {}
    cluster_names = set(clusters.values())
    listed = cluster_names | set(clusters)
    remarks = Remarks([] if notes is None else notes)
    judgements = [
        replace(j, control=spelt(j.control), first=spelt(j.first), second=spelt(j.second))
        for j in read_judgements(source, listed, remarks)
    ]
    judgements = settle_controls(judgements, listed, remarks)
    judgements = without_repeats(_within_cluster(j, clusters) for j in judgements)
    comparisons = []
    for j in judgements:
        pair = {j.first, j.second}
        of_clusters = pair <= cluster_names and not pair <= clusters.keys()
        if of_clusters:
            _check_clusters_control(j, cluster_names)
        elif clusters:
            _check_elements(j, clusters)
        weight = 1 if j.weight is None else j.weight
        comparisons.append(Comparison(j.control, j.first, j.second, j.ratio, weight, of_clusters))
    if off_scale := [j.row for j in judgements if not 0.11 <= j.ratio <= 9]:
        rows = listing(list(dict.fromkeys(off_scale)))
        remarks.warnings.append(f"Ratios lie outside Saaty's 1/9 to 9 in these rows: {rows}.")
    remarks.warnings += _lookalike_names(comparisons, listed)
    remarks.warnings += _cut_off_from_the_goal(comparisons, clusters)
    return ComparisonsFile(comparisons, clusters, remarks.warnings), judgements


def read_judgements(
    source: Source, listed: Collection[str], remarks: Remarks, is_private: bool = False
) -> list[Judgement]:
    """In either layout. ``read_matrices`` describes the arguments."""
    sheets = read_sheets(source)
    columns = [_columns_found(sheet) for sheet in sheets]
    if len(_COLUMNS) in columns:
        others = [s for s, n in zip(sheets, columns, strict=True) if n < len(_COLUMNS)]
        worksheets = [sheet for sheet in others if not sheet.separator]
        with suppress(InputError):
            if ignored := read_matrices(source, worksheets, listed, Remarks(), is_private):
                remarks.warnings.append(
                    f"{ignored[0].place(CONTROL)}: Matrices are left out, because another sheet "
                    "holds a table of comparisons. Choose a sheet to read them instead."
                )
        return _read_long_table(source, remarks)
    if judgements := read_matrices(source, sheets, listed, remarks, is_private):
        return judgements
    try:
        return _read_long_table(source, remarks)
    except InputError as error:
        raise InputError(
            f"{error} Or give a square matrix of ratios, with the same names along its top and "
            "down its side, and 1 on its diagonal."
        ) from error


def _columns_found(sheet: Sheet) -> int:
    """How many of the long table's columns any one row names."""
    wanted = set(map(squash, _COLUMNS))
    most = 0
    with suppress(InputError):  # It may be the wrong separator. If not, reading raises it again.
        for _, row in first_rows(sheet):
            most = max(most, len(wanted.intersection(map(squash, row))))
    return most


def _read_long_table(source: Source, remarks: Remarks) -> list[Judgement]:
    table = read_table(source, _COLUMNS)
    others = table.other_titles((*_COLUMNS, "expert"))
    table.note_stand_ins("weight", "the experts weigh equally", others)
    judgements = []
    rows = zip(*map(table.column, (*_COLUMNS, "expert", "weight")), strict=True)
    for index, (*names, ratio_text, expert, weight_text) in enumerate(rows):
        if "" in names:
            raise table.error(index, _NAMED[names.index("")], "The cell is empty. Name an element.")
        control, first, second = names
        ratio = _ratio(table, index, ratio_text, fold(first) == fold(second))
        weight = table.number(index, "weight", weight_text) if table.has("weight") else None
        if weight is not None and weight < 0:
            raise table.error(index, "weight", f"{weight:g} is no weight. Give 0 or more.")
        judgement = Judgement(
            control=control,
            first=first,
            second=second,
            ratio=ratio,
            row=table.numbers[index],
            place=partial(table.place, index),
            expert=expert,
            is_named=bool(expert),
            weight=weight,
        )
        judgements.append(judgement)
    remarks.warnings += unmarked(table.notes)
    return judgements


def _ratio(table: Table, index: int, text: str, same: bool) -> float:
    if is_date(text):
        raise table.error(index, RATIO, date_message(text))
    ratio = table.number(index, RATIO, text)
    if not 1e-6 <= ratio <= 1e6:
        raise table.error(index, RATIO, f"{text} is no ratio. Give one from 1/9 to 9.")
    if same and ratio != 1:
        raise table.error(index, RATIO, "An element is compared with itself. Correct the row.")
    return ratio


def _read_clusters(source: Source, spelt: _Spellings) -> dict[str, str]:
    table = read_table(source, ("id", "cluster"))
    clusters: dict[str, str] = {}
    for index, (name, cluster) in enumerate(
        zip(table.ids("id"), table.column("cluster"), strict=True)
    ):
        if not cluster:
            raise table.error(index, "cluster", "The cell is empty. Name the element's cluster.")
        if clusters.setdefault(spelt(name), spelt(cluster)) != spelt(cluster):
            raise table.error(index, "id", f"{quote(name)} is a duplicate. Keep one row for it.")
    return clusters


def _within_cluster(j: Judgement, clusters: dict[str, str]) -> Judgement:
    """A hierarchy heads a cluster's elements with the cluster's name. They share its weight."""
    if j.control not in clusters and clusters.get(j.first) == j.control == clusters.get(j.second):
        return replace(j, control=GOAL)
    return j


def _check_clusters_control(j: Judgement, cluster_names: set[str]) -> None:
    if j.control != GOAL and j.control not in cluster_names:
        message = "Clusters are compared with respect to a cluster or goal. Name one of those."
        raise j.error(CONTROL, message)


def _check_elements(j: Judgement, clusters: dict[str, str]) -> None:
    for part, name in zip(_NAMED, (j.control, j.first, j.second), strict=True):
        if name not in clusters and (name, part) != (GOAL, CONTROL):
            raise j.error(
                part,
                f"The element {quote(name)} is unknown.{suggestion(name, clusters)} Add it to "
                "the clusters table.",
            )
    if clusters[j.first] != clusters[j.second]:
        message = (
            f"{quote(j.first)} and {quote(j.second)} are in different clusters. Compare those."
        )
        raise j.error(SECOND, message)


def _lookalike_names(comparisons: list[Comparison], listed: Collection[str]) -> list[str]:
    compared = dict.fromkeys(name for c in comparisons for name in (c.first, c.second))
    spellings: dict[str, list[str]] = {}
    for name in compared:
        if name not in listed:
            spellings.setdefault(squash(name), []).append(quote(name))
    return [
        f"{listing(names)} are read as different elements. If they are one, spell them alike."
        for names in spellings.values()
        if len(names) > 1
    ]


def _cut_off_from_the_goal(comparisons: list[Comparison], clusters: dict[str, str]) -> list[str]:
    below: dict[str, set[str]] = {}
    for c in comparisons:
        if not c.of_clusters:
            below.setdefault(c.control, set()).update((c.first, c.second))
        elif c.control == GOAL:
            for cluster in (c.first, c.second):
                members = [name for name, own in clusters.items() if own == cluster]
                if len(members) == 1:
                    below.setdefault(GOAL, set()).update(members)
    if GOAL not in below:
        return _without_a_goal(below)
    waiting = [GOAL]
    while waiting:
        waiting += below.pop(waiting.pop(), ())
    if not below:
        return []
    return [
        f"No chain of comparisons leads from the goal to {listing(list(map(quote, below)))}, so "
        "the comparisons with respect to them count for nothing. Compare them too."
    ]


def _without_a_goal(below: dict[str, set[str]]) -> list[str]:
    """All then start with equal weights, which stay wherever nothing passes them on."""
    ends = sorted({name for names in below.values() for name in names} - below.keys())
    if not ends:
        return []
    return [
        "Nothing is compared with respect to the goal, so all elements start with equal weights. "
        f"Nor is anything with respect to {listing(list(map(quote, ends)))}, which keep theirs. "
        "For a hierarchy, compare its top level with respect to “goal”."
    ]
