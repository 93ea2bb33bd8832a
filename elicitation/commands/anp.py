"""``likelypath anp``"""

import argparse

from elicitation.files.comparisons import read_comparisons
from elicitation.methods.anp import Matrix, priorities_as_rates, run_anp
from likelypath import terminal
from likelypath.errors import InputError, located
from likelypath.tables.ids import Ids
from likelypath.text import listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "comparisons",
        metavar="COMPARISONS",
        help="square matrices, or a table of with_respect_to, first, second and ratio",
    )
    add("--clusters", metavar="FILE", help="each element's cluster: id and cluster")
    add("--anchor", metavar="ID=RATE", help="scale the rates to this event of known rate")
    terminal.add_table_arguments(parser)
    terminal.add_format_argument(parser)


def run(options: argparse.Namespace) -> None:
    clusters_source = None
    if options.clusters:
        clusters_source = terminal.open_table(options.clusters, options, main=False)
    notes: list[str] = []
    comparisons, clusters, warnings = read_comparisons(
        terminal.open_table(options.comparisons, options), clusters_source, notes
    )
    try:
        found = run_anp(comparisons, clusters)
    except InputError as error:
        raise located(options.comparisons, str(error)) from error
    anchor = None
    if options.anchor:
        name, known = terminal.read_assignment("--anchor", options.anchor, "X1=0.002")
        anchor = Ids(found.priorities).find(name) or name, known
    rates = priorities_as_rates(found.priorities, anchor)
    if absent := [name for name in clusters if name not in found.priorities]:
        warnings.append(f"No priority, because they are never compared: {listing(absent)}.")
    notes += [*(f"Warning: {warning}" for warning in warnings), *map(_describe, found.matrices)]
    if anchor is None:
        notes.append(
            "Warning: These are relative priorities, which sum to 1 however rare the events are. "
            "They are not rates, though `rate` repeats them. --anchor scales them to a known rate."
        )
    terminal.print_notes(notes)

    if options.format == "json":
        consistency = [
            {
                "with_respect_to": m.control,
                "cluster": m.cluster,
                "ratio": m.priorities.consistency_ratio,
                "acceptable": m.is_consistent,
            }
            for m in found.matrices
        ]
        terminal.print_json(
            {"priorities": found.priorities, "rates": rates, "consistency": consistency}
        )
    elif options.format == "table" and anchor is None:
        priorities = [{"event": e, "priority": p} for e, p in found.priorities.items()]
        terminal.print_records(priorities, "table")
    else:
        rows = [
            {"event": e, "priority": p, "rate": rates.get(e)} for e, p in found.priorities.items()
        ]
        terminal.print_records(rows, options.format)


def _describe(matrix: Matrix) -> str:
    what = "the clusters" if matrix.cluster is None else matrix.cluster or "the elements"
    ratio = matrix.priorities.consistency_ratio
    text = f"Consistency ratio of {what} with respect to {matrix.control}: {ratio:.3f}"
    return (
        f"{text}."
        if matrix.is_consistent
        else f"Warning: {text}, which is inconsistent (above 0.1)."
    )
