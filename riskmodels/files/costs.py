"""The costs table: ``event``, ``cost``, ``reduction``."""

from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from riskmodels.methods.advice.fixes import Measure


def read_measures(source: Source, notes: list[str] | None = None) -> dict[str, Measure]:
    """``event`` and ``cost``; ``reduction`` is 1, a full removal, unless given.

    What was guessed in reading it is added to ``notes``.
    """
    table = read_table(source, ("event", "cost"))
    others = table.other_titles(("event", "cost", "label"))
    table.note_stand_ins("reduction", "each measure removes its event altogether", others)
    measures = {}
    rows = zip(table.ids("event"), table.column("cost"), table.column("reduction"), strict=True)
    for index, (event, cost, reduction) in enumerate(rows):
        share = table.probability(index, "reduction", reduction) if reduction else 1
        if (amount := table.number(index, "cost", cost)) < 0:
            raise table.error(index, "cost", f"{cost} is below 0. Give a cost of 0 or more.")
        measures[event] = Measure(amount, share)
    if notes is not None:
        notes += table.notes
    return measures
