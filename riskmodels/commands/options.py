"""What the commands on a model share."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from likelypath import terminal
from likelypath.tables.sheets import has_sheet, is_text, read_sheets
from likelypath.tables.source import Source
from riskmodels.files.reading import read_model
from riskmodels.methods.expansion.mission import Mission
from riskmodels.methods.origins import RatedModel, rests_on_priorities
from riskmodels.methods.trees import Tree


class _ModelFiles(argparse.Action):
    """Keeps the first path as ``model``, and the others as ``more_models``."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        options: argparse.Namespace,
        paths: Any,
        flag: str | None = None,
    ) -> None:
        options.model, *options.more_models = paths


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "model",
        metavar="MODEL",
        nargs="+",
        action=_ModelFiles,
        help="an edges table, a tree or bow-tie table, or the Open-PSA files of one model",
    )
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

    @property
    def mission(self) -> Mission | None:
        if not isinstance(self.model, Tree):
            return None
        return Mission.of(self.model)


def names_a_sheet_of(path: str | None, options: argparse.Namespace) -> bool:
    return bool(path and options.sheet and has_sheet(Source.open(path), options.sheet))


def open_model(options: argparse.Namespace, other_tables: Iterable[str | None] = ()) -> Opened:
    """``--sheet`` is for the model, unless another of the command's files has such a sheet."""
    others = (options.nodes, options.rates, *other_tables)
    is_for_another = any(names_a_sheet_of(path, options) for path in others)
    source = terminal.open_table(options.model, options, main=not is_for_another)
    if source.sheet and is_text(source):
        _refuse_unknown_sheet(others, options)
    nodes = terminal.open_table(options.nodes, options, main=False) if options.nodes else None
    more = [terminal.open_table(path, options, main=False) for path in options.more_models]
    model, notes = read_model(source, nodes, options.top_event, more=more)
    if options.links_only:
        model = replace(model, links_only=True)
    of_rates = None
    if options.rates:
        from elicitation.files.rates import read_rate_origins  # Slow to import.

        of_rates = read_rate_origins(terminal.open_table(options.rates, options, main=False), notes)
    return Opened(model, of_rates, notes)


def _refuse_unknown_sheet(paths: Iterable[str | None], options: argparse.Namespace) -> None:
    """In the name of a workbook, whose message lists the sheets that it does have."""
    for path in filter(None, paths):
        if not is_text(source := terminal.open_table(path, options)):
            read_sheets(source)
