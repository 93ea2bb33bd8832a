"""The rates table, which ``rates --format csv`` writes, and the table of measured rates."""

from elicitation.methods.origins import ELICITED, LISTED, MEASURED, PRIORITY, Origin, rates_of
from elicitation.methods.review import Measurement
from likelypath.tables.numbers import parse_number
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source


def read_rates(source: Source, notes: list[str] | None = None) -> dict[str, float]:
    return rates_of(read_rate_origins(source, notes))


def read_rate_origins(source: Source, notes: list[str] | None = None) -> dict[str, Origin]:
    """An event with a blank rate is left out: nobody answered it.

    The other columns that ``rates`` and ``anp`` write tell how each rate was made. What was
    guessed in reading it is added to ``notes``.
    """
    table = read_table(source, ("event", "rate"))
    columns = map(table.column, ("rate", "source", "priority", "possibility", "label"))
    rows = list(zip(table.ids("event"), *columns, strict=True))
    unscaled = all(rate == priority for _, rate, named, priority, *_ in rows if rate and not named)
    intervals = list(zip(table.column("low"), table.column("high"), strict=True))
    origins = {}
    for index, (event, rate, named, priority, possibility, label) in enumerate(rows):
        if not rate:
            continue
        kind, value = LISTED, table.probability(index, "rate", rate)
        if named and table.has("elicited_rate"):
            kind = MEASURED
        elif priority and unscaled:
            kind = PRIORITY
        elif (priority or possibility) and not _is_outside(value, *intervals[index]):
            kind = ELICITED
        origins[event] = Origin(kind, value, event, label, named)
    if notes is not None:
        notes += table.notes
    return origins


def _is_outside(rate: float, low: str, high: str) -> bool:
    """A rate beyond its own interval, by more than rounding, was edited and is not the panel's."""
    least, most = parse_number(low), parse_number(high)
    return least is not None and most is not None and not 0.9 * least <= rate <= 1.1 * most


def read_measurements(source: Source, notes: list[str] | None = None) -> dict[str, Measurement]:
    """What was guessed in reading it is added to ``notes``."""
    table = read_table(source, ("event", "rate", "source"))
    measurements = {}
    rows = zip(table.ids("event"), table.column("rate"), table.column("source"), strict=True)
    for index, (event, rate, origin) in enumerate(rows):
        if not origin:
            raise table.error(index, "source", "The cell is empty. Say where the rate comes from.")
        measurements[event] = Measurement(table.probability(index, "rate", rate), origin)
    if notes is not None:
        notes += table.notes
    return measurements
