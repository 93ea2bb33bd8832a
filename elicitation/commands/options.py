"""The options of ``rates``, which other commands take too."""

import argparse
from typing import NamedTuple

from elicitation.exposures import remarks_on_exposures
from elicitation.files.observed import read_observed
from elicitation.files.rates import read_measurements
from elicitation.methods.counts import Count, match_counts
from elicitation.methods.pooling import POOLING_METHODS
from elicitation.methods.rates import DEFAULT_METHOD, Method, rate_bounds
from elicitation.methods.review import Settings
from elicitation.methods.units import exposure_of
from likelypath import terminal
from likelypath.text import counted, listing, scientific
from surveys.files.choices import Choices, read_columns
from surveys.files.layouts import LAYOUTS
from surveys.files.questionnaires import read_questionnaire
from surveys.files.responses import read_panel
from surveys.files.scales import find_scale
from surveys.methods.panel import Panel
from surveys.methods.scales import BUILT_IN, SEVEN_POINT

_NOT_OF_A_PANEL = ("hours", "seed", "resamples", "sheet", "encoding")


class RateInputs(NamedTuple):
    panel: Panel
    settings: Settings
    notes: list[str]


def _methods_with_beta() -> str:
    return listing([method.name for method in POOLING_METHODS if method.uses_beta], last="or")


def _add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    terminal.add_table_arguments(parser)
    add(
        "--layout",
        type=str.lower,
        choices=LAYOUTS.names,
        help="; ".join(f"{layout.name}: {layout.label}" for layout in LAYOUTS)
        + " (default: a guess)",
    )
    add("--header-row", metavar="N", action=terminal.WholeNumber, help="the row with the titles")
    add("--no-response", metavar="VALUE", action="append", help="an answer that counts as none")
    add(
        "--column",
        metavar="TITLE=ROLE",
        action="append",
        help="a question's code, a criterion, expert, weight or ignore; in a table of one answer "
        "a row, also event or answer",
    )


def add_observed_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--observed",
        metavar="FILE",
        help="counts that update the experts' rates: event, count, exposure (in what the rate is "
        "per), and optionally source and date",
    )


def read_observed_option(options: argparse.Namespace, notes: list[str]) -> dict[str, list[Count]]:
    if not options.observed:
        return {}
    return read_observed(terminal.open_table(options.observed, options, main=False), notes)


def add_rate_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--questionnaire", metavar="FILE", help="the questions to match the columns to")
    _add_reading_arguments(parser)
    add(
        "--scale",
        metavar="NAME|FILE",
        default=SEVEN_POINT.name,
        help=f"{', '.join(BUILT_IN)} or a table of terms (default: %(default)s)",
    )
    add(
        "--method",
        type=str.lower,
        choices=POOLING_METHODS.names,
        default=DEFAULT_METHOD.name,
        help="; ".join(f"{m.name}: {m.label.lower()}" for m in POOLING_METHODS)
        + " (default: %(default)s)",
    )
    add(
        "--beta",
        metavar="B",
        action=terminal.Number,
        help=f"with {_methods_with_beta()}, the share of weight (default: 0.5)",
    )
    add("--equal-weights", action="store_true", help="ignore scores and weights")
    add(
        "--criterion",
        metavar="P",
        action=terminal.Number,
        default=DEFAULT_METHOD.criterion,
        help="the safety criterion: the rate at a possibility of 0.5 (default: %(default)s)",
    )
    add(
        "--resamples",
        metavar="N",
        action=terminal.WholeNumber,
        help="adds 90%% intervals; for advise, the draws of the panel",
    )
    add(
        "--seed",
        metavar="N",
        action=terminal.WholeNumber,
        default=0,
        help="for the draws (default: 0)",
    )
    add(
        "--measured",
        metavar="FILE",
        help="data that stand in: event, source, and rate, frequency_per_year or failures_per_hour",
    )
    add_observed_argument(parser)
    add(
        "--sample-size",
        metavar="N",
        action=terminal.WholeNumber,
        default=0,
        help="flag events with fewer responses",
    )
    add(
        "--hours-per-operation",
        metavar="H",
        action=terminal.Number,
        help="for annual probabilities, frequencies and failure rates",
    )
    add("--hours-per-year", metavar="H", action=terminal.Number, help="operating hours a year")


def given_panel_options(options: argparse.Namespace) -> list[str]:
    """The flags that were changed from their defaults, and that mean nothing without a panel."""
    parser = argparse.ArgumentParser()
    add_rate_arguments(parser)
    return [
        "--" + name.replace("_", "-")
        for name, default in vars(parser.parse_args([])).items()
        if getattr(options, name) != default and not name.startswith(_NOT_OF_A_PANEL)
    ]


def read_inputs(options: argparse.Namespace, unit: str = "") -> RateInputs:
    """``unit`` is what the experts' rates are per, if that is known."""
    beta = DEFAULT_METHOD.beta if options.beta is None else options.beta
    method = Method(options.method, beta, options.criterion)
    prompts = []
    notes: list[str] = []
    if options.questionnaire:
        prompts = read_questionnaire(
            terminal.open_table(options.questionnaire, options, main=False), notes
        )
    scale = find_scale(options.scale, options.encoding, notes)
    choices = Choices(
        layout=options.layout or "",
        header_row=options.header_row or 0,
        no_response=options.no_response or (),
        columns=read_columns(options.column or ()),
    )
    source = terminal.open_table(options.responses, options)
    panel, own_notes = read_panel(source, prompts, scale, options.equal_weights, choices)
    notes += own_notes
    measured = {}
    if options.measured:
        measured = read_measurements(
            terminal.open_table(options.measured, options, main=False), notes
        )
    settings = Settings(
        method=method,
        equal_weights=options.equal_weights,
        resamples=options.resamples,
        seed=options.seed,
        exposure=exposure_of(options.hours_per_operation, options.hours_per_year),
        measured=measured,
        targets=dict.fromkeys(panel.events, options.sample_size) if options.sample_size else {},
        unit=unit,
        observed=match_counts(read_observed_option(options, notes), panel.events),
    ).for_panel(panel)
    lowest, highest = rate_bounds(scale, method.criterion)
    summary = (
        f"{counted(len(panel.experts), 'expert')}, {counted(len(panel.events), 'event')}, "
        f"{scale.name} scale. On this scale a rate lies between {scientific(lowest)} "
        f"and {scientific(highest)}."
    )
    if options.beta is not None and not method.pooling.uses_beta:
        notes.append(f"Warning: --beta has no effect without --method {_methods_with_beta()}.")
    notes += remarks_on_exposures(settings)
    return RateInputs(panel, settings, [summary, *notes])
