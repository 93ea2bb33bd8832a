"""What the commands on a model share."""

import argparse
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from elicitation.files.rates import read_rate_origins
from elicitation.methods.origins import Origin, rates_of
from likelypath.tables.source import Source
from riskmodels.files.reading import read_model
from riskmodels.methods.networks import Network
from riskmodels.methods.origins import model_origins, rests_on_priorities
from riskmodels.methods.trees import Tree


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="an edges table, a tree or bow-tie table, or Open-PSA XML")
    add("--nodes", metavar="FILE", help="labels, roles and questions for an edges table")
    add("--rates", metavar="FILE", help="rates for the events, by their question or else their id")
    add("--links-only", action="store_true", help="match rates by question alone, as the site does")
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


@dataclass(frozen=True)
class Opened:
    """A model, the rates for it if there are any, and notes on how they were read."""

    model: Tree | Network
    of_rates: dict[str, Origin] | None
    reading_notes: list[str]

    @property
    def rates(self) -> dict[str, float] | None:
        return None if self.of_rates is None else rates_of(self.of_rates)

    @cached_property
    def origins(self) -> dict[str, Origin]:
        return model_origins(self.model, self.of_rates or {})

    def notes(self, warnings: Iterable[str]) -> list[str]:
        warnings = list(warnings)
        if rests_on_priorities(self.origins):
            warnings.append(
                "The rates are relative priorities, so the results rank causes and are no true "
                "probabilities. Scale them with `likelypath anp --anchor`."
            )
        return [*self.reading_notes, *(f"Warning: {warning}" for warning in warnings)]


def open_model(options: argparse.Namespace) -> Opened:
    nodes = Source.open(options.nodes) if options.nodes else None
    model, notes = read_model(Source.open(options.model), nodes, options.top_event)
    if options.links_only:
        model = replace(model, links_only=True)
    of_rates = read_rate_origins(Source.open(options.rates)) if options.rates else None
    return Opened(model, of_rates, notes)
