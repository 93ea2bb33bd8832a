"""``likelypath estimates``"""

import argparse

from elicitation.commands.estimate_options import add_estimate_arguments, read_estimate_inputs
from elicitation.commands.options import add_observed_argument, read_observed_option
from elicitation.estimate_results import EstimateResults, Row, review_estimates
from likelypath import terminal
from likelypath.errors import located

_ROBUSTNESS_ROWS_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "answers",
        metavar="ANSWERS",
        help="a table of expert, question and percentiles such as 5, 50 and 95; or a .dtt file",
    )
    add_estimate_arguments(parser)
    add_observed_argument(parser)
    add(
        "--robustness",
        metavar="K",
        action=terminal.WholeNumber,
        default=0,
        help="leave out each set of up to K seeds, and of up to K experts",
    )
    add(
        "--cross-validate",
        action="store_true",
        help="test performance weights against equal ones, on seeds that they did not see",
    )
    terminal.add_table_arguments(parser)
    terminal.add_format_argument(parser)


def run(options: argparse.Namespace) -> None:
    if options.robustness < 0:
        raise located(
            "--robustness", "It cannot be negative. Give how many to leave out, such as 1."
        )
    estimates, weighting, notes = read_estimate_inputs(options.answers, options)
    observed = read_observed_option(options, notes)
    results = review_estimates(
        estimates, weighting, observed, options.robustness, options.cross_validate
    )
    notes += [f"Warning: {warning}" for warning in results.warnings]
    terminal.print_notes([*notes, *results.assessment["skipped"]])
    verdict = results.assessment["verdict"]
    can_be_validated = results.assessment["seed_count"] > 1 and len(estimates.experts) > 1
    if can_be_validated and not options.cross_validate:
        verdict += " Add --cross-validate to find out."
    if any(estimates.simulated):
        verdict = f"These results rest on simulated answers. {verdict}"

    if options.format == "json":
        _print_json(results)
    elif options.format == "csv":
        terminal.print_notes([verdict, *results.robustness_summaries()])
        if results.records:
            terminal.print_records(results.rates_table(), "csv")
        else:
            terminal.print_notes(["Every question is a seed, so there are no rates."])
            terminal.print_csv(["event", "rate"], [])
    else:
        print(verdict, end="\n\n")
        _print_tables(results)


def _print_json(results: EstimateResults) -> None:
    estimates = results.estimates
    marks = zip(estimates.experts, estimates.simulated, strict=False)
    terminal.print_json(
        {
            **results.assessment,
            "warnings": results.warnings,
            "simulated_experts": [expert for expert, is_simulated in marks if is_simulated],
            "levels": estimates.levels,
            "estimates": results.records,
            "seeds": results.seeds,
        }
    )


def _print_tables(results: EstimateResults) -> None:
    pooled = [
        {key: cell for key, cell in row.items() if not key.startswith("quantile_")}
        for row in results.rates_table()
    ]
    _print("The panel's estimates: the mean, and the 90% interval", pooled)
    _print("Experts", results.experts_table())
    if results.assessment["seed_count"]:
        _print("The panel on the seeds that gave its weights", results.weightings_table())
    _print("Mean scores on seeds that the weights did not see", results.validation_table())
    _print("Seeds, with the panel's quantiles", results.seeds_table())

    for summary in results.robustness_summaries():
        print(summary, end="\n\n")
    rows = sorted(results.robustness_table(), key=lambda row: float(row["calibration"] or 0))
    title = "Robustness, from the lowest calibration"
    if len(rows) > _ROBUSTNESS_ROWS_SHOWN:
        title += f": {_ROBUSTNESS_ROWS_SHOWN} of {len(rows):,} sets (--format json has all)"
    _print(title, rows[:_ROBUSTNESS_ROWS_SHOWN])


def _print(title: str, rows: list[Row]) -> None:
    """Without the columns that are empty throughout."""
    if not rows:
        return
    filled = [key for key in rows[0] if any(row[key] not in (None, "") for row in rows)]
    terminal.print_records([{key: row[key] for key in filled} for row in rows], "table", title)
