"""What the commands on a model share."""

import argparse

from elicitation.files.rates import read_rates
from likelypath.tables.source import Source
from riskmodels.files.reading import read_model
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import Tree


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="an edges table, a tree or bow-tie table, or Open-PSA XML")
    add("--nodes", metavar="FILE", help="labels, roles and questions for an edges table")
    add("--rates", metavar="FILE", help="rates for the events that name a question")
    add("--top-event", metavar="ID", default="", help="for a file with several fault trees")


def add_route_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="source", metavar="ID", help="default: all sources compete")
    add("--to", dest="target", metavar="ID", help="default: each top event and consequence")
    add(
        "--gate-rule",
        type=str.lower,
        choices=("conditional", "complement"),
        default="conditional",
        help="the probability from an input to its gate (default: %(default)s)",
    )


def open_model(
    options: argparse.Namespace,
) -> tuple[Tree | Network, dict[str, float] | None, list[str]]:
    """The model, any rates, and notes."""
    nodes = Source.open(options.nodes) if options.nodes else None
    model, notes = read_model(Source.open(options.model), nodes, options.top_event)
    return model, read_rates(Source.open(options.rates)) if options.rates else None, notes
