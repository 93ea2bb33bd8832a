"""The rates table, which ``rates --format csv`` writes, and the table of measured rates."""

from elicitation.methods.review import Measurement
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source


def read_rates(source: Source) -> dict[str, float]:
    """An event with a blank rate is left out: nobody answered it."""
    table = read_table(source, ("event", "rate"))
    rows = enumerate(zip(table.ids("event"), table.column("rate"), strict=True))
    return {event: table.probability(index, "rate", rate) for index, (event, rate) in rows if rate}


def read_measurements(source: Source) -> dict[str, Measurement]:
    table = read_table(source, ("event", "rate", "source"))
    measurements = {}
    rows = zip(table.ids("event"), table.column("rate"), table.column("source"), strict=True)
    for index, (event, rate, origin) in enumerate(rows):
        if not origin:
            raise table.error(index, "source", "The cell is empty. Say where the rate comes from.")
        measurements[event] = Measurement(table.probability(index, "rate", rate), origin)
    return measurements
