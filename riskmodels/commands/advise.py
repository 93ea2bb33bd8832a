"""``likelypath advise``"""

import argparse
from dataclasses import replace
from typing import Any

from elicitation.commands.options import add_rate_arguments, given_panel_options, read_inputs
from elicitation.methods.origins import rate_origins
from elicitation.methods.review import review_rates
from elicitation.methods.units import Exposure, exposure_of
from likelypath import terminal
from likelypath.errors import InputError
from likelypath.tables.source import Source
from likelypath.text import listing, percent, scientific
from riskmodels.commands.options import add_model_arguments, add_route_arguments, open_model
from riskmodels.files.advice import labels_in, read_measures, tell_story
from riskmodels.files.headlines import verdict
from riskmodels.methods.accidents import Findings, Model
from riskmodels.methods.advice import Request, advise
from riskmodels.methods.networks import Network
from riskmodels.methods.origins import origins_json, rests_on_priorities
from riskmodels.methods.tolerability import IMO_LIMITS, NEGLIGIBLE, Tolerability

_ROWS_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add_route_arguments(parser)
    add = parser.add_argument
    add("--responses", metavar="FILE", help="the panel to resample (10,000 draws by default)")
    add(
        "--fix",
        metavar="K",
        action=terminal.WholeNumber,
        default=1,
        help="how many events to remove (default: 1)",
    )
    add("--costs", metavar="FILE", help="event, cost and reduction, to choose from within --budget")
    add("--budget", metavar="AMOUNT", action=terminal.Number)
    add("--fatality", metavar="ID=P", action="append", default=[], help="with both --hours options")
    add(
        "--limit",
        metavar="RISK",
        action=terminal.Number,
        default=IMO_LIMITS["crew"],
        help="tolerable, a year",
    )
    add("--negligible", metavar="RISK", action=terminal.Number, default=NEGLIGIBLE)
    add_rate_arguments(parser)
    terminal.add_format_argument(parser)


def run(options: argparse.Namespace) -> None:
    if options.responses and options.rates:
        raise InputError("Give --responses or --rates, not both: the responses give the rates.")
    if not options.responses and (unused := given_panel_options(options)):
        raise InputError(f"Without --responses there is no use for {listing(unused)}.")
    if bool(options.costs) != (options.budget is not None):
        raise InputError("Give --costs and --budget together.")
    opened = open_model(options)
    panel = settings = None
    if options.responses:
        panel, settings, notes = read_inputs(options)
        records = review_rates(panel, settings.without_intervals())
        wording = {prompt.code: prompt.label for prompt in panel.prompts}
        for record in records:
            record["label"] = wording.get(record["event"], "")
        of_rates = rate_origins(records)
        notes = [*opened.reading_notes, *notes, settings.caveat]
        opened = replace(opened, of_rates=of_rates, reading_notes=notes)
    notes = []
    measures = read_measures(Source.open(options.costs), notes) if options.costs else {}
    wanted = _tolerability(
        options, exposure_of(options.hours_per_operation, options.hours_per_year)
    )
    if wanted and rests_on_priorities(opened.origins):
        wanted = None
        notes.append("Warning: There is no annual risk, because the rates are relative priorities.")
    request = Request(
        options.source,
        options.target,
        options.gate_rule,
        options.fix,
        measures,
        options.budget,
        wanted,
    )
    advice, findings = advise(opened.model, opened.rates, request, panel, settings)
    notes += opened.notes(advice.pop("warnings"))
    if request.tolerability:
        exposure = request.tolerability.exposure
        notes.append(
            "The annual risk takes every probability to be per operation of "
            f"{exposure.hours_per_operation:g} hours, with {exposure.operations:,g} of them a year."
        )
    terminal.print_notes(notes)
    if options.format == "json":
        terminal.print_json(advice | {"origins": origins_json(opened.origins)})
    elif options.format == "csv":
        terminal.print_csv(
            ["item", "ids", "probability", "low", "high", "share", "exact"], _rows(advice)
        )
    else:
        _print_tables(advice, opened.model, request, findings)


def _tolerability(options: argparse.Namespace, exposure: Exposure | None) -> Tolerability | None:
    if not options.fatality:
        return None
    if exposure is None:
        raise InputError("--fatality needs --hours-per-operation and --hours-per-year.")
    fatalities = dict(terminal.read_assignment("--fatality", t, "E=0.5") for t in options.fatality)
    return Tolerability(exposure, fatalities, options.limit, options.negligible)


def _rows(advice: dict[str, Any]) -> list[list[Any]]:
    def row(item: str, ids: list[str], facts: dict[str, Any]) -> list[Any]:
        return [
            item,
            " ".join(ids),
            *map(facts.get, ("probability", "low", "high", "share", "exact")),
        ]

    annual = advice["tolerability"]
    return [
        row("target", advice["targets"], advice),
        *(row("outcome", [outcome["id"]], outcome) for outcome in advice["outcomes"]),
        *(row("path", path["nodes"], path) for path in advice["stability"]),
        *(row("cause", cause["events"], cause) for cause in advice["causes"]),
        *(row(key, advice[key]["events"], advice[key]) for key in ("fix", "plan") if advice[key]),
        *(row("single", [single["event"]], single) for single in advice["singles"]),
        *(row("question", [question["question"]], question) for question in advice["questions"]),
        *([row("annual risk", [], annual | {"probability": annual["risk"]})] if annual else []),
    ]


def _print_tables(
    advice: dict[str, Any], model: Model, request: Request, findings: Findings
) -> None:
    network, labels = findings.network, labels_in(advice, model, findings)

    def spread(value: float, facts: dict[str, Any]) -> str:
        if facts["low"] == facts["high"]:
            return scientific(value)
        low, high = scientific(facts["low"]), scientific(facts["high"])
        return f"{scientific(value)} (90% interval {low} to {high})"

    what = "the best path to " * isinstance(model, Network) + listing(
        list(map(network.label, advice["targets"])), 4, "or"
    )
    print(f"The probability of {what} is {spread(advice['probability'], advice)}.")
    if advice["stability"]:
        rows = (
            [
                percent(p["share"], 1),
                spread(p["probability"], p),
                " → ".join(map(network.label, p["nodes"])),
            ]
            for p in advice["stability"][:_ROWS_SHOWN]
        )
        terminal.print_table(
            ["best in", "probability", "path"], rows, tell_story(advice, model, request, findings)
        )
    lowered = "the best path's probability" if isinstance(model, Network) else "it"
    for key, verb in (("fix", "Removing"), ("plan", "Within the budget, dealing with")):
        if (fix := advice[key]) and fix["events"]:
            names = listing([f"“{labels[name]}” ({name})" for name in fix["events"]], 50)
            search = "exact" if fix["exact"] else "approximate"
            tie = " Another choice does as well." if fix["tied"] else ""
            remaining = scientific(fix["probability"])
            print(f"{verb} {names} lowers {lowered} to {remaining} ({search}).{tie}")
        elif fix:
            print(f"No such choice of events lowers {lowered}.")
    if advice["answered_once"]:
        print(f"Ask more experts about {listing(advice['answered_once'])}: only one answered.")
    if advice["questions"]:
        codes = [question["question"] for question in advice["questions"][:5]]
        print(f"Ask again about {listing(codes)}: they cause the most uncertainty.")
    if annual := advice["tolerability"]:
        print(f"The annual fatality risk is {spread(annual['risk'], annual)}. {verdict(annual)}.")
