"""``likelypath rates``"""

import argparse
from typing import Any

from elicitation.files.rates import rate_records
from elicitation.methods.rates import DEFAULT_METHOD, METHODS, Method, compute_rates, rate_bounds
from elicitation.methods.resampling import LEVEL, ROUGH_BELOW, rate_intervals
from likelypath import terminal
from likelypath.tables.source import Source
from likelypath.text import counted, listing, scientific
from surveys.files.questionnaires import read_questionnaire
from surveys.files.responses import read_panel
from surveys.files.scales import find_scale
from surveys.methods.panel import Panel
from surveys.methods.scales import BUILT_IN, SEVEN_POINT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("responses", metavar="RESPONSES", help="a table with one row per expert")
    parser.add_argument(
        "--questionnaire", metavar="FILE", help="the questions to match the columns to"
    )
    parser.add_argument(
        "--scale",
        metavar="NAME|FILE",
        default=SEVEN_POINT.name,
        help=f"{', '.join(BUILT_IN)} or a table of terms (default: %(default)s)",
    )
    parser.add_argument(
        "--method",
        type=str.lower,
        choices=METHODS,
        default=DEFAULT_METHOD.name,
        help="the linear opinion pool (default) or similarity aggregation",
    )
    parser.add_argument(
        "--beta",
        metavar="B",
        type=float,
        help=f"with sam, the share of weight against agreement (default: {DEFAULT_METHOD.beta})",
    )
    parser.add_argument("--equal-weights", action="store_true", help="ignore scores and weights")
    parser.add_argument(
        "--resamples", metavar="N", type=int, help=f"add {LEVEL:.0%}% intervals from N draws"
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="for the draws")
    terminal.add_format_argument(parser)


def run(options: argparse.Namespace) -> None:
    method = Method(options.method, DEFAULT_METHOD.beta if options.beta is None else options.beta)
    prompts = []
    if options.questionnaire:
        prompts = read_questionnaire(Source.open(options.questionnaire))
    panel, notes = read_panel(
        Source.open(options.responses), prompts, find_scale(options.scale), options.equal_weights
    )
    if options.beta is not None and method.name != "sam":
        notes.append("Warning: --beta has no effect without --method sam.")
    intervals = {}
    if options.resamples is not None:
        low, high = rate_intervals(panel, method, options.resamples, options.seed)
        intervals = {"low": low, "high": high}
        notes.append(
            f"The {LEVEL:.0%} intervals show sampling spread, not shared bias, and are rough "
            f"below about {ROUGH_BELOW} experts."
        )
    records = rate_records(compute_rates(panel, method), **intervals)
    if unanswered := [record["event"] for record in records if record["rate"] is None]:
        notes.append(f"No rate, because no expert with a weight answered: {listing(unanswered)}.")
    terminal.print_notes([_summary(panel, method), *notes])

    if options.format == "json":
        terminal.print_json({"rates": records})
    elif options.format == "csv":
        terminal.print_csv(list(records[0]), (list(record.values()) for record in records))
    else:
        _print_table(records, {prompt.code: prompt.label for prompt in prompts})


def _summary(panel: Panel, method: Method) -> str:
    lowest, highest = rate_bounds(panel.scale, method.criterion)
    return (
        f"{counted(len(panel.experts), 'expert')}, {counted(len(panel.events), 'event')}, "
        f"{panel.scale.name} scale. On this scale a rate lies between {scientific(lowest)} "
        f"and {scientific(highest)}."
    )


def _print_table(records: list[dict[str, Any]], labels: dict[str, str]) -> None:
    keys = [key for key in ("possibility", "rate", "low", "high") if key in records[0]]
    header = ["event", "responses", *keys, *(["label"] if labels else [])]
    rows = (
        [
            record["event"],
            str(record["responses"]),
            *("–" if record[key] is None else scientific(record[key]) for key in keys),
            labels.get(record["event"], ""),
        ][: len(header)]
        for record in records
    )
    terminal.print_table(header, rows)
