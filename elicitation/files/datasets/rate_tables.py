"""The tables of rates, and of the counts that updated them."""

from collections.abc import Iterator, Mapping, Sequence

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.tables import Column, DataTable, plain
from elicitation.methods.counts import Count
from elicitation.methods.records import RateRecord
from likelypath.tables.writing import Cell, pick

_RATE_COLUMNS = {
    "event": ("string", "The question's code"),
    "responses": ("integer", "How many experts answered it"),
    "cannot_judge": ("integer", "How many answered “I can't judge this”"),
    **{corner: ("number", f"Corner {corner} of the pooled trapezoid") for corner in "abcd"},
    "possibility": ("number", "The pooled trapezoid's centre of area"),
    "priority": ("number", "Its limit priority in the ANP; these sum to 1"),
    "rate": ("number", "The occurrence rate; blank if nobody answered"),
    "low": ("number", "The lower end of the rate's 90% interval; README.md gives the method"),
    "high": ("number", "The upper end"),
    "median": ("number", "The median of an estimate's pooled distribution"),
    "unit": ("string", "What an estimate was asked in; its rate is never in percent"),
    "agreement": ("number", "The mean similarity between two respondents; 1 is unanimous"),
    "rate_without_one": ("number", "The rate without the one expert who moves it most"),
    "expert_left_out": ("string", "That expert"),
    "flags": ("string", "Any of below-target, split and measured"),
    "prior_rate": ("number", "The experts' rate, where observed counts have updated it"),
    "observed_count": ("integer", "The sum of its counts in observed.csv"),
    "observed_exposure": ("number", "The sum of their exposures"),
    "elicited_rate": ("number", "The experts' rate, even where a measured one stands in"),
    "source": ("string", "Where a measured rate comes from"),
    "annual": ("number", "The probability of at least one occurrence in a year"),
    "quantity": ("string", "What a model takes: probability (the rate), frequency or failure-rate"),
    "frequency_per_year": ("number", "Occurrences a year: rate × factor, or measured"),
    "failures_per_hour": ("number", "Failures an hour: rate × factor, or measured"),
    "factor": ("number", "What turns the rate and its interval into the quantity"),
    "conversion": ("string", "That sum in words, or what is missing for it"),
}


def rates_table(contents: Contents, records: list[RateRecord]) -> DataTable:
    present = {"event", "responses", "rate"}.union(*records)
    meanings = _meanings(contents)
    columns = [
        Column(key, kind, meanings.get(key, meaning))
        for key, (kind, meaning) in _RATE_COLUMNS.items()
        if key in present
    ]
    header = [column.name for column in columns]

    def rows() -> Iterator[list[Cell]]:
        for record in records:
            cells = pick(record, header)
            yield [cells.get(key) for key in header]

    meaning = "Relative priorities" if contents.settings.relative else "The occurrence rates"
    return DataTable("rates", meaning, columns, rows)


def _meanings(contents: Contents) -> dict[str, str]:
    """Those that differ from a dataset of ratings alone."""
    meanings = {}
    flags = ["below-target", "split"]
    if contents.settings.relative:
        meanings["rate"] = "The priority again, unless it is measured. It is no probability"
    if contents.estimates:
        flags += ["tail (the mean is above the 95th percentile)", "out-of-range"]
        meanings["rate"] = "The rate, or an estimate's mean; blank if it is in another column"
        meanings["frequency_per_year"] = "Occurrences a year: rate × factor, estimated or measured"
        meanings["failures_per_hour"] = "Failures an hour: rate × factor, estimated or measured"
    if contents.settings.observed:
        flags.append("conflict (between the experts and the counts)")
        meanings["elicited_rate"] = "The rate that a measured one stands in for"
    return meanings | {"flags": f"Any of {', '.join(flags)} and measured"}


def observed_table(observed: Mapping[str, Sequence[Count]]) -> DataTable:
    def rows() -> Iterator[list[Cell]]:
        for event, counts in observed.items():
            for count in counts:
                date = count.date.isoformat() if count.date else None
                yield [event, count.count, plain(count.exposure), count.source, date]

    columns = [
        Column("event", "string", "The question's code"),
        Column("count", "integer", "How many times it happened"),
        Column("exposure", "number", "In how many operations or demands, or how much time"),
        Column("source", "string", "Where the count comes from"),
        Column("date", "date", "When the exposure ended"),
    ]
    return DataTable("observed", "The counts that update the experts' rates", columns, rows, key=0)
