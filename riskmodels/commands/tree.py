"""``likelypath tree``"""

import argparse
from collections.abc import Mapping

from likelypath import terminal
from likelypath.errors import located
from likelypath.text import listing, scientific
from riskmodels.commands.options import add_model_arguments, open_model
from riskmodels.methods.inference import MEASURES, Importance, Risk, analyse_tree
from riskmodels.methods.origins import Origins, origins_json
from riskmodels.methods.trees import Tree


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add = parser.add_argument
    add("--given", metavar="ID|!ID", action="append", default=[], help="occurs, or does not")
    add(
        "--cut-sets",
        metavar="N",
        action=terminal.WholeNumber,
        help="count the minimal cut sets and list the N best",
    )
    add(
        "--gates", action="store_true", help="give every gate's probability, however large the tree"
    )
    add("--figure", metavar="FILE", help="draw the tree to an SVG, PNG or PDF file")
    terminal.add_table_arguments(parser)
    terminal.add_format_argument(parser)


def run(options: argparse.Namespace) -> None:
    opened = open_model(options)
    tree = opened.model
    if not isinstance(tree, Tree):
        raise located(
            options.model, "This is a network, which has no gates. Use `likelypath paths`."
        )
    risk = analyse_tree(tree, opened.rates, options.given, options.cut_sets, options.gates)
    if options.figure:
        from riskmodels.figures import graphviz, trees

        graph = trees.draw_tree(tree, risk.by_event(), trees.View(budget=trees.MOST_EVENTS))
        terminal.write_file(
            options.figure, graphviz.render(graph, graphviz.figure_format(options.figure))
        )
    notes = opened.notes(risk.warnings)
    if risk.irrelevant:
        notes.append(f"These cannot affect the top event: {listing(risk.irrelevant, 30)}.")
    terminal.print_notes(notes)

    if options.format == "json":
        result = dict(risk.to_json())
        if options.cut_sets is None:
            del result["cut_sets"]
        elif risk.cut_sets is None:
            result["cut_sets"] = {"count": None, "best": []}
        terminal.print_json(result | {"origins": origins_json(opened.origins)})
    elif options.format == "csv":
        rows: dict[str, Mapping[str, object]] = dict(risk.events)
        blank = dict.fromkeys(MEASURES if risk.events else ())
        for name, probability in (risk.gates | risk.consequences).items():
            rows[name] = blank | {"probability": probability}
        origins = {name: origin.describe() for name, origin in opened.origins.items()}
        records = [
            {"id": name, "kind": tree.events[name].kind, **row, "origin": origins.get(name)}
            for name, row in rows.items()
        ]
        terminal.print_records(records, "csv")
    else:
        _print_tables(tree, risk, opened.origins, bool(options.given))


def _order(measures: Importance) -> tuple[float, float]:
    return -(measures["criticality"] or 0), -(measures["posterior"] or 0)


def _print_tables(tree: Tree, risk: Risk, origins: Origins, has_evidence: bool) -> None:
    def rows(values: Mapping[str, Mapping[str, object]]) -> list[dict[str, object]]:
        return [
            {"id": name, **row, "label": tree.events[name].label} for name, row in values.items()
        ]

    condition = " given the evidence" if has_evidence else ""
    top = tree.events[risk.top].name
    print(f"The probability of {top}{condition} is {scientific(risk.probability, 4)}.\n")
    for title, values in (("Barrier failures", risk.barriers), ("Consequences", risk.consequences)):
        if values:
            terminal.print_records(
                rows({n: {"probability": p} for n, p in values.items()}), "table", title
            )
    ranked = sorted(risk.events, key=lambda name: _order(risk.events[name]))
    events = rows({name: risk.events[name] for name in ranked})
    for name, row in zip(ranked, events, strict=True):
        row["origin"] = origins[name].kind
    terminal.print_records(events, "table", "Basic events, most critical first")
    if risk.cut_sets:
        best = ([scientific(cut.probability), " ".join(cut.events)] for cut in risk.cut_sets.best)
        terminal.print_table(
            ["probability", "events"], best, f"Minimal cut sets: {risk.cut_sets.count:,}"
        )
