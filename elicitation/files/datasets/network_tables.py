"""The tables of a pairwise study, written and read."""

from collections.abc import Iterator, Sequence

from elicitation.files.datasets.network import Compared, Names, Network, weights_of
from elicitation.files.datasets.tables import EXPERT, Column, DataTable, plain, yes_or_no
from elicitation.files.judgements import CONTROL, FIRST, RATIO, SECOND
from elicitation.methods.anp import GOAL, Synthesis
from likelypath.tables.table import Table
from likelypath.tables.writing import Cell
from likelypath.text import quote
from surveys.methods.panel import BasePanel, Prompt

_CONTROL = Column(CONTROL, "string", "goal, or the element or cluster that is influenced")
_CLUSTER = Column("cluster", "string", "Whose elements are compared; blank for the clusters")
_PAIR = (
    _CONTROL,
    Column(FIRST, "string", "An element or a cluster of clusters.csv"),
    Column(SECOND, "string", "The one that it is compared with"),
)


def network_tables(network: Network, panel: BasePanel, found: Synthesis) -> list[DataTable]:
    """``panel`` has the weights that were used."""
    weights, names = weights_of(panel), network.names

    def comparisons() -> Iterator[list[Cell]]:
        for expert, control, first, second, ratio in network.answers:
            if ratio is not None:
                yield [expert, plain(weights[expert]), control, first, second, plain(ratio)]

    def priorities() -> Iterator[list[Cell]]:
        for matrix in found.matrices:
            for name, weight in matrix.priorities.weights.items():
                yield [matrix.control, matrix.cluster, name, weight]

    def consistency() -> Iterator[list[Cell]]:
        for matrix in found.matrices:
            size, ratio = len(matrix.priorities.weights), matrix.priorities.consistency_ratio
            yield [matrix.control, matrix.cluster, size, ratio, yes_or_no(matrix.is_consistent)]

    tables = [
        DataTable(
            "comparisons",
            "Each expert's comparisons. A row with no expert compares a cluster's only element "
            "with itself, which gives it that cluster's whole share",
            [
                EXPERT,
                Column("weight", "number", "The expert's weight; only the ratios matter"),
                *_PAIR,
                Column(RATIO, "number", "How many times the first outweighs the second"),
            ],
            comparisons,
            key=0,
        ),
        DataTable(
            "clusters",
            "The structure: each event is an element, and each section a cluster",
            [
                Column("id", "string", "The event's code, marked if it could be taken for goal"),
                Column("cluster", "string", "Its section, marked if an event or goal is so named"),
            ],
            names.clusters.items,
        ),
        DataTable(
            "priorities",
            "The local priorities of each set of comparisons, for the panel as a whole",
            [
                _CONTROL,
                _CLUSTER,
                Column("element", "string", "An element or a cluster of the set"),
                Column("priority", "number", "Its share of the set"),
            ],
            priorities,
            key=0,
        ),
        DataTable(
            "consistency",
            "How well each set of the panel's comparisons agrees with itself",
            [
                _CONTROL,
                _CLUSTER,
                Column("elements", "integer", "How many are compared"),
                Column("consistency_ratio", "number", "Saaty's; 0 for fewer than three elements"),
                Column("acceptable", "string", "Whether it is at most 0.1: yes or no"),
            ],
            consistency,
            key=0,
        ),
    ]
    if unjudged := [answer[:4] for answer in network.answers if answer.ratio is None]:
        meaning = "The pairs to which an expert answered “I can't judge this”"
        tables.append(DataTable("unjudged", meaning, [EXPERT, *_PAIR], lambda: unjudged, key=4))
    return tables


def read_compared(table: Table, events: Sequence[Prompt], experts: Sequence[str]) -> list[Compared]:
    """The rows of comparisons.csv, or those of unjudged.csv, which has no ratios."""
    names, known = Names(events), set(experts)
    clusters, sections = names.clusters, set(names.sections.values())
    answers = []
    rows = zip(*map(table.column, ("expert", CONTROL, FIRST, SECOND, RATIO)), strict=True)
    for index, (expert, control, first, second, text) in enumerate(rows):
        if expert not in known and (expert or first != second):
            raise table.error(index, "expert", f"{quote(expert)} is not in experts.csv.")
        alike = clusters.keys() if first in clusters else sections
        for column, name in ((FIRST, first), (SECOND, second), (CONTROL, control)):
            if name not in alike and (column, name) != (CONTROL, GOAL):
                raise table.error(index, column, f"{quote(name)} does not fit clusters.csv.")
        if clusters.get(first) != clusters.get(second):
            raise table.error(index, SECOND, f"{quote(second)} is in another cluster.")
        ratio = table.number(index, RATIO, text) if table.has(RATIO) else None
        if ratio is not None and (ratio <= 0 or (first == second and ratio != 1)):
            raise table.error(index, RATIO, f"{text} cannot be the ratio of this pair.")
        answers.append(Compared(expert, control, first, second, ratio))
    return answers
