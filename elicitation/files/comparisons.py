"""The comparisons table (``with_respect_to``, ``first``, ``second``, ``ratio``) and clusters."""

import math
from typing import NamedTuple

from elicitation.methods.anp import GOAL, Comparison
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import fold, listing, quote

_NAMED = ("with_respect_to", "first", "second")


class _Spellings(dict[str, str]):
    """Names that differ only in letter case are one, spelt as it first was."""

    def __call__(self, name: str) -> str:
        return self.setdefault(fold(name), name)


class ComparisonsFile(NamedTuple):
    comparisons: list[Comparison]
    clusters: dict[str, str]
    warnings: list[str]


def read_comparisons(source: Source, clusters_source: Source | None = None) -> ComparisonsFile:
    """The comparisons, each element's cluster, and warnings."""
    spelt = _Spellings({GOAL: GOAL})
    clusters = _read_clusters(clusters_source, spelt) if clusters_source else {}
    table = read_table(source, (*_NAMED, "ratio"))
    others = table.other_titles((*_NAMED, "ratio", "expert"))
    table.note_stand_ins("weight", "the experts weigh equally", others)
    cluster_names = set(clusters.values())
    comparisons, off_scale = [], []
    seen: dict[tuple[str, ...], tuple[int, float]] = {}
    rows = zip(*map(table.column, (*_NAMED, "ratio", "expert", "weight")), strict=True)
    for index, (*names, ratio_text, expert, weight_text) in enumerate(rows):
        if "" in names:
            raise table.error(index, _NAMED[names.index("")], "The cell is empty. Name an element.")
        control, first, second = map(spelt, names)
        ratio = _ratio(table, index, ratio_text, first == second)
        weight = table.number(index, "weight", weight_text) if table.has("weight") else 1
        if weight < 0:
            raise table.error(index, "weight", f"{weight:g} is no weight. Give 0 or more.")
        of_clusters = {first, second} <= cluster_names and not {first, second} <= set(clusters)
        comparison = Comparison(control, first, second, ratio, weight, of_clusters)
        if clusters:
            _check_clusters(table, index, comparison, clusters)
        key = (fold(expert), control, *sorted((first, second)))
        logarithm = math.log(ratio) * (1 if first < second else -1)
        earlier, before = seen.setdefault(key, (index, logarithm))
        if earlier == index:
            comparisons.append(comparison)
        elif abs(before - logarithm) > 0.03:  # A full matrix writes 0.33 opposite 3.
            raise table.error(
                index,
                "ratio",
                f"This pair is a duplicate of row {table.numbers[earlier]}, with another ratio. "
                "Keep one, or tell the experts apart in a column named expert.",
            )
        if not 0.11 <= ratio <= 9:
            off_scale.append(table.numbers[index])
    warnings = [note.removeprefix("Warning: ") for note in table.notes]
    if off_scale:
        warnings.append(f"Ratios lie outside Saaty's 1/9 to 9 in these rows: {listing(off_scale)}.")
    return ComparisonsFile(comparisons, clusters, warnings)


def _ratio(table: Table, index: int, text: str, same: bool) -> float:
    ratio = table.number(index, "ratio", text)
    if not 1e-6 <= ratio <= 1e6:
        raise table.error(index, "ratio", f"{text} is no ratio. Give one from 1/9 to 9.")
    if same and ratio != 1:
        raise table.error(index, "ratio", "An element is compared with itself. Correct the row.")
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


def _check_clusters(table: Table, index: int, c: Comparison, clusters: dict[str, str]) -> None:
    if c.of_clusters:
        if c.control != GOAL and c.control not in clusters.values():
            message = "Clusters are compared with respect to a cluster or goal. Name one of those."
            raise table.error(index, _NAMED[0], message)
        return
    for column, name in zip(_NAMED, (c.control, c.first, c.second), strict=True):
        if name not in clusters and (name, column) != (GOAL, _NAMED[0]):
            message = f"The element {quote(name)} is unknown. Add it to the clusters table."
            raise table.error(index, column, message)
    if clusters[c.first] != clusters[c.second]:
        message = (
            f"{quote(c.first)} and {quote(c.second)} are in different clusters. Compare those."
        )
        raise table.error(index, "second", message)
