"""What ``likelypath dataset`` builds from: ratings, comparisons or estimates."""

import argparse
from dataclasses import replace

import numpy as np

from elicitation.commands.estimate_options import (
    add_estimate_arguments,
    given_estimate_options,
    read_estimate_inputs,
)
from elicitation.commands.options import given_panel_options, read_inputs, read_observed_option
from elicitation.files.datasets.comparison_files import is_comparisons, read_network
from elicitation.files.datasets.contents import Contents, Wording
from elicitation.files.rates import read_measurements
from elicitation.methods.anp import Anchor
from elicitation.methods.classical import score
from elicitation.methods.counts import match_counts
from elicitation.methods.review import Settings
from elicitation.methods.units import exposure_of
from likelypath import terminal
from likelypath.errors import InputError, located
from likelypath.tables.ids import Ids
from likelypath.tables.source import Source
from likelypath.text import listing
from surveys.files.estimates import is_estimates
from surveys.files.questionnaires import read_question_table
from surveys.methods.panel import BasePanel

_OF_DATA = ("--measured", "--observed")


def add_other_kinds(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--pairwise", action="store_true", help="RESPONSES holds matrices, as anp reads them")
    add(
        "--clusters", metavar="FILE", help="for comparisons, each element's cluster: id and cluster"
    )
    add("--anchor", metavar="ID=RATE", help="scale priorities to this event of known rate")
    add_estimate_arguments(parser)
    parser.add_argument("--true-values", action="store_true", help="publish the seeds' true values")


def read_answers(options: argparse.Namespace) -> tuple[Contents, list[str]]:
    """The contents, and notes on how they were read."""
    source = terminal.open_table(options.responses, options)
    if options.pairwise or options.clusters or options.anchor or is_comparisons(source):
        return _read_comparisons(options, source)
    if is_estimates(source):
        return _read_estimates(options)
    _refuse_flags(options, "ratings", _estimate_flags(options))
    panel, settings, notes = read_inputs(options, options.unit)
    wording = {}
    if options.questionnaire:
        table = read_question_table(terminal.open_table(options.questionnaire, options, main=False))
        wording = {d.prompt.code: Wording(d.help, d.help_zh) for d in table.designs}
    return Contents(panel, settings, wording=wording), notes


def _rating_flags(options: argparse.Namespace) -> list[str]:
    return [flag for flag in given_panel_options(options) if flag not in _OF_DATA]


def _estimate_flags(options: argparse.Namespace) -> list[str]:
    flags = given_estimate_options(options)
    return [*flags, "--true-values"] if options.true_values else flags


def _refuse_flags(options: argparse.Namespace, kind: str, flags: list[str]) -> None:
    if flags:
        raise located(options.responses, f"It is read as {kind}, so leave out {listing(flags)}.")


def _settings(options: argparse.Namespace, events: list[str], notes: list[str]) -> Settings:
    """Those that apply to any kind of answer."""
    measured = {}
    if options.measured:
        table = terminal.open_table(options.measured, options, main=False)
        measured = read_measurements(table, notes)
    return Settings(
        equal_weights=options.equal_weights,
        exposure=exposure_of(options.hours_per_operation, options.hours_per_year),
        measured=measured,
        unit=options.unit,
        observed=match_counts(read_observed_option(options, notes), events),
    )


def _read_comparisons(options: argparse.Namespace, source: Source) -> tuple[Contents, list[str]]:
    unused = [flag for flag in _rating_flags(options) if flag != "--equal-weights"]
    _refuse_flags(options, "comparisons", unused + _estimate_flags(options))
    notes: list[str] = []
    clusters = None
    if options.clusters:
        clusters = terminal.open_table(options.clusters, options, main=False)
    panel, network = read_network(source, clusters, notes)
    events = [event.code for event in network.events]
    settings = _settings(options, events, notes)
    if options.anchor:
        name, known = terminal.read_assignment("--anchor", options.anchor, "X1=0.002")
        network = replace(network, anchor=Anchor(Ids(events).find(name) or name, known))
    else:
        settings = replace(settings, relative=True, exposure=None)
        notes.append(
            "Warning: The dataset has relative priorities, which are not rates. --anchor scales "
            "them to a known rate."
        )
    try:
        found = network.synthesis(settings.weigh(panel))
    except InputError as error:
        raise located(options.responses, str(error)) from error
    if not all(matrix.is_consistent for matrix in found.matrices):
        notes.append("Warning: Some comparisons are inconsistent: see consistency.csv.")
    return Contents(panel, settings, network=network), notes


def _read_estimates(options: argparse.Namespace) -> tuple[Contents, list[str]]:
    _refuse_flags(options, "estimates", _rating_flags(options))
    estimates, weighting, notes = read_estimate_inputs(options.responses, options)
    notes += [f"Warning: {warning}" for warning in score(estimates, weighting).warnings]
    settings = replace(_settings(options, list(estimates.codes), notes), weighting=weighting)
    panel = BasePanel(
        events=(),
        experts=estimates.experts,
        codes=np.zeros((len(estimates.experts), 0), dtype=np.uint8),
        scores=np.ones(len(estimates.experts)),
        simulated=estimates.simulated,
        given_weights=True,
    )
    return Contents(panel, settings, estimates), notes
