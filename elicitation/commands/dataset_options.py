"""What ``likelypath dataset`` builds from: ratings, comparisons or estimates."""

import argparse
from dataclasses import replace

from elicitation.commands.options import given_panel_options, read_inputs
from elicitation.files.datasets.comparison_files import is_comparisons, read_network
from elicitation.files.datasets.contents import Contents
from elicitation.files.rates import read_measurements
from elicitation.methods.anp import Anchor
from elicitation.methods.review import Settings
from elicitation.methods.units import exposure_of
from likelypath import terminal
from likelypath.errors import InputError, located
from likelypath.tables.ids import Ids
from likelypath.tables.source import Source
from likelypath.text import listing

_OF_DATA = ("--measured", "--observed")


def add_other_kinds(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for comparisons").add_argument
    add("--pairwise", action="store_true", help="RESPONSES holds matrices, as anp reads them")
    add("--clusters", metavar="FILE", help="each element's cluster: id and cluster")
    add("--anchor", metavar="ID=RATE", help="scale the rates to this event of known rate")
    add = parser.add_argument_group("for estimates").add_argument
    add("--true-values", action="store_true", help="publish the seeds' true values")


def read_answers(options: argparse.Namespace) -> tuple[Contents, list[str]]:
    """The contents, and notes on how they were read."""
    source = terminal.open_table(options.responses, options)
    if options.pairwise or options.clusters or options.anchor or is_comparisons(source):
        return _read_comparisons(options, source)
    panel, settings, notes = read_inputs(options, options.unit)
    return Contents(panel, settings), notes


def _refuse_other_flags(options: argparse.Namespace, kind: str, *allowed: str) -> None:
    if flags := [flag for flag in given_panel_options(options) if flag not in allowed]:
        raise located(options.responses, f"It holds {kind}, so leave out {listing(flags)}.")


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
    )


def _read_comparisons(options: argparse.Namespace, source: Source) -> tuple[Contents, list[str]]:
    _refuse_other_flags(options, "comparisons", "--equal-weights", *_OF_DATA)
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
