"""What the commands on a model share."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from elicitation.files.rates import read_rate_origins
from likelypath.tables.source import Source
from riskmodels.files.reading import read_model
from riskmodels.methods.origins import RatedModel, rests_on_priorities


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
class Opened(RatedModel):
    """With notes on how the files were read."""

    reading_notes: Sequence[str] = ()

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
