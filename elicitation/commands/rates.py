"""``likelypath rates``"""

import argparse

from elicitation.commands.options import add_rate_arguments, read_inputs
from elicitation.files.rates import read_rates
from elicitation.methods.diagnostics import straight_liners, subgroup_rates
from elicitation.methods.records import RateRecord, finite
from elicitation.methods.review import Settings, compare_rates, review_rates
from elicitation.methods.scale_check import check_scale
from elicitation.methods.working import working
from elicitation.remarks import remarks_on
from likelypath import terminal
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.tables.writing import Cell, pick
from likelypath.text import listing, quote
from surveys.methods.criteria import DEFAULT_CRITERIA, FIELD
from surveys.methods.panel import Panel

_NOT_IN_THE_TABLE = {
    *("a", "b", "c", "d", "expert_left_out", "elicited_rate", "factor", "conversion"),
    *("observed_count", "observed_exposure"),
}

# By event.
Rows = dict[str, dict[str, Cell]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("responses", metavar="RESPONSES", help="a table of experts' answers")
    add_rate_arguments(parser)
    parser.add_argument(
        "--unit",
        metavar="TEXT",
        default="",
        help="what the rates are per: 'per year' gives frequencies without hours, and 'per hour' "
        "failure rates",
    )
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
    panel, settings, notes = read_inputs(options, options.unit)
    records = review_rates(panel, settings)
    if settings.resamples:
        notes.append(settings.caveat)
    if settings.exposure and (conflict := settings.exposure.conflict_with(options.unit)):
        notes.append(f"Warning: {conflict}")
    notes += remarks_on(panel, settings, records)
    check = check_scale(records, settings) if settings.measured else None
    if check:
        notes.append(check["verdict"])
        for left in check["left_out"]:
            notes.append(f"{left['event']} is left out of that check. {left['reason']}")
    rows = {record["event"]: pick(record, record) for record in records}
    if options.compare:
        _add_comparison(
            rows,
            records,
            read_rates(terminal.open_table(options.compare, options, main=False), notes),
        )
    if options.by:
        notes.append(_add_subgroups(rows, panel, settings, options.by))
    shown, terms = list(rows.values()), []
    if options.explain:
        if (event := Ids(panel.events).find(options.explain)) is None:
            raise InputError(
                f"There is no event {quote(options.explain)}. Use one of {listing(panel.events)}."
            )
        shown, terms = [rows[event]], working(panel, settings, event)

    terminal.print_notes(notes)
    if options.format == "json":
        result: dict[str, object] = {"rates": shown, "straight_liners": straight_liners(panel)}
        if terms:
            result["working"] = terms
        if check:
            result["scale_check"] = check
        terminal.print_json(result)
    elif options.format == "csv":
        terminal.print_records(terms or shown, "csv")
    elif terms:
        terminal.print_records(terms, "table")
        terminal.print_records(shown, "table")
    else:
        for prompt in panel.prompts:
            rows[prompt.code]["label"] = prompt.label
        keys = [key for key in shown[0] if key not in _NOT_IN_THE_TABLE]
        terminal.print_records([pick(row, keys) for row in shown], "table")


def _add_comparison(rows: Rows, records: list[RateRecord], other: dict[str, float]) -> None:
    names = Ids(other)
    matched = {event: other.get(names.find(event) or "") for event in rows}
    for change in compare_rates(matched, {record["event"]: record["rate"] for record in records}):
        rows[change["event"]] |= {"other_rate": change["first"], "ratio": change["ratio"]}


def _add_subgroups(rows: Rows, panel: Panel, settings: Settings, key: str) -> str:
    """Gives a note on their sizes."""
    groups = subgroup_rates(settings.weigh(panel), key, settings.method)
    if not groups:
        raise InputError(f"No expert gives a {key}. Add that column to the responses.")
    for name, group in groups.items():
        for event, rate in zip(panel.events, group.rates.rates, strict=True):
            rows[event][f"rate: {name}"] = finite(rate)
    sizes = [f"{name} ({group.experts})" for name, group in groups.items()]
    return f"Subgroups: {listing(sizes)}."
