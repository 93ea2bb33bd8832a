"""``likelypath rates``"""

import argparse
from collections.abc import Iterator

from elicitation.commands.options import add_rate_arguments, read_inputs
from elicitation.files.rates import read_rates
from elicitation.methods.diagnostics import straight_liners, subgroup_rates
from elicitation.methods.review import (
    Record,
    Settings,
    compare_rates,
    finite,
    review_rates,
    working,
)
from likelypath import terminal
from likelypath.errors import InputError
from likelypath.tables.source import Source
from likelypath.text import Names, listing, quote
from surveys.methods.criteria import DEFAULT_CRITERIA, FIELD
from surveys.methods.panel import Panel

_NOT_IN_THE_TABLE = {*"abcd", "expert_left_out", "elicited_rate"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("responses", metavar="RESPONSES", help="a table with one row per expert")
    add_rate_arguments(parser)
    parser.add_argument("--compare", metavar="RATES", help="set another rates table beside these")
    parser.add_argument(
        "--by",
        type=str.lower,
        choices=[FIELD, *(criterion.key for criterion in DEFAULT_CRITERIA)],
        help="add the rates of each subgroup",
    )
    parser.add_argument("--explain", metavar="EVENT", help="show one event's working")
    terminal.add_format_argument(parser)


def run(options: argparse.Namespace) -> None:
    panel, settings, notes = read_inputs(options)
    records = review_rates(panel, settings)
    notes += _remarks(panel, settings, records)
    if options.compare:
        other = read_rates(Source.open(options.compare))
        names, by_event = Names(other), {record["event"]: record for record in records}
        matched = {event: other.get(names.find(event) or "") for event in by_event}
        for row in compare_rates(matched, {event: r["rate"] for event, r in by_event.items()}):
            by_event[row["event"]] |= {"other_rate": row["first"], "ratio": row["ratio"]}
    if options.by:
        groups = subgroup_rates(settings.weigh(panel), options.by, settings.method)
        if not groups:
            raise InputError(f"No expert gives a {options.by}. Add that column to the responses.")
        notes.append(f"Subgroups: {listing([f'{name} ({n})' for name, (n, _) in groups.items()])}.")
        for index, record in enumerate(records):
            record |= {f"rate: {name}": finite(r.rates[index]) for name, (_, r) in groups.items()}
    result: dict[str, object] = {"rates": records, "straight_liners": straight_liners(panel)}
    terms = []
    if options.explain:
        if (event := Names(panel.events).find(options.explain)) is None:
            raise InputError(
                f"There is no event {quote(options.explain)}. Use one of {listing(panel.events)}."
            )
        terms = working(panel, settings, event)
        records = [record for record in records if record["event"] == event]
        result |= {"rates": records, "working": terms}

    terminal.print_notes(notes)
    if options.format == "json":
        terminal.print_json(result)
    elif options.format == "csv":
        terminal.print_records(terms or records, "csv")
    elif terms:
        terminal.print_records(terms, "table")
        terminal.print_records(records, "table")
    else:
        labels = {prompt.code: {"label": prompt.label} for prompt in panel.prompts}
        shown = ({k: v for k, v in r.items() if k not in _NOT_IN_THE_TABLE} for r in records)
        terminal.print_records([row | labels.get(row["event"], {}) for row in shown], "table")


def _remarks(panel: Panel, settings: Settings, records: list[Record]) -> Iterator[str]:
    if settings.resamples:
        yield settings.caveat
        rated = (r for r in records if r["rate"] is not None and not r.get("source"))
        if alone := [record["event"] for record in rated if record["low"] is None]:
            yield f"No interval, because only one expert counts: {listing(alone)}."
    if unanswered := [record["event"] for record in records if record["rate"] is None]:
        yield f"No rate, because no expert with a weight answered: {listing(unanswered)}."
    if flagged := straight_liners(panel):
        yield f"One answer throughout, but counted: {listing(flagged)}."
