"""The options of ``estimates``, which other commands take too."""

import argparse
from typing import NamedTuple

from elicitation.methods.weighting import WEIGHTS, Weighting
from likelypath import terminal
from likelypath.errors import located
from likelypath.tables.numbers import parse_number
from likelypath.text import counted, quote
from surveys.files.estimates import read_estimates, realisations_beside
from surveys.methods.estimates import Estimates

BEST = "best"


class EstimateInputs(NamedTuple):
    estimates: Estimates
    weighting: Weighting
    notes: list[str]


def add_estimate_arguments(parser: argparse.ArgumentParser) -> None:
    """The parser needs ``terminal.add_table_arguments`` too."""
    add = parser.add_argument
    add(
        "--questions",
        metavar="FILE",
        help="for estimates: question, and optionally label, unit, scale, known and quantity; or "
        "an .rls file (default: the one beside a .dtt file)",
    )
    add(
        "--weights",
        type=str.lower,
        choices=list(WEIGHTS),
        help="of the experts behind estimates (default: global, or equal without seeds)",
    )
    add(
        "--cut-off",
        metavar=f"A|{BEST}",
        help="the calibration below which an expert gets no weight (default: 0)",
    )


def given_estimate_options(options: argparse.Namespace) -> list[str]:
    """The flags that were given, and that mean nothing without estimates."""
    names = ("questions", "weights", "cut_off")
    return ["--" + name.replace("_", "-") for name in names if getattr(options, name) is not None]


def read_weighting(options: argparse.Namespace) -> Weighting:
    text = "0" if options.cut_off is None else options.cut_off.strip()
    if text.lower() == BEST:
        return Weighting(options.weights or "", None)
    cut_off = parse_number(text)
    if cut_off is None or not 0 <= cut_off <= 1:
        raise located(
            "--cut-off",
            f"{quote(text)} is no calibration score. Give a number from 0 to 1, or {BEST}.",
        )
    return Weighting(options.weights or "", cut_off)


def read_estimate_inputs(
    path: str, options: argparse.Namespace, guess: bool = True
) -> EstimateInputs:
    """``path`` is a table of estimates or a .dtt file. ``read_estimates`` explains ``guess``."""
    weighting = read_weighting(options)
    answers = terminal.open_table(path, options)
    questions = None
    if named := options.questions or realisations_beside(answers):
        questions = terminal.open_table(str(named), options, main=False)
    notes: list[str] = []
    estimates = read_estimates(answers, questions, notes, guess)
    summary = (
        f"{counted(len(estimates.experts), 'expert')}, "
        f"{counted(len(estimates.questions), 'question')}, "
        f"{counted(int(estimates.is_seed.sum()), 'seed')}."
    )
    if simulated := sum(estimates.simulated):
        summary += f" The answers of {counted(simulated, 'expert')} are simulated."
    return EstimateInputs(estimates, weighting, [summary, *notes])
