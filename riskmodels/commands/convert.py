"""``likelypath convert``"""

import argparse

from likelypath import terminal
from riskmodels.commands.options import add_model_arguments, open_model
from riskmodels.files.writing import write_model
from riskmodels.methods.accidents import quantify


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "out",
        metavar="OUT",
        help="ending in .csv, .tsv, .xlsx, .xml (Open-PSA), .graphml, .bifxml or .xmlbif",
    )
    parser.add_argument(
        "--network", action="store_true", help="write the network that a tree maps to"
    )
    terminal.add_table_arguments(parser)


def run(options: argparse.Namespace) -> None:
    opened = open_model(options)
    model, rates = opened.model, opened.rates
    mapping_warnings: list[str] = []
    if options.network:
        model, _, mapping_warnings = quantify(model, rates)
    files, warnings = write_model(model, options.out, None if options.network else rates)
    for name, content in files.items():
        terminal.write_file(name, content)
    notes = opened.notes(mapping_warnings + warnings)
    terminal.print_notes([*notes, *(f"Wrote {name}." for name in files)])
