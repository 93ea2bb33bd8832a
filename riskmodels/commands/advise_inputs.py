"""The rates that ``likelypath advise`` takes from ratings, estimates or distributions."""

import argparse
from dataclasses import dataclass, field, replace
from pathlib import Path

from elicitation.commands.estimate_options import given_estimate_options, read_estimate_inputs
from elicitation.commands.options import given_panel_options, read_inputs, read_observed_option
from elicitation.files.rates import read_measurements
from elicitation.methods.counts import match_counts
from elicitation.methods.review import Settings
from elicitation.remarks import conflicts, unused_counts
from likelypath import terminal
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import listing
from riskmodels.analyses.judging import judge, origins_of_listed
from riskmodels.commands.options import Opened, names_a_sheet_of
from riskmodels.files.distributions import read_distributions
from riskmodels.files.reading import holds_model
from riskmodels.methods.drawn import Distributions
from riskmodels.methods.expansion.numbers import has_uncertain_data
from riskmodels.methods.trees import Tree
from surveys.files.estimates import is_estimates
from surveys.methods.estimates import Estimates
from surveys.methods.panel import Panel

_TABLE_FLAGS = ("--sheet", "--encoding")
_FOR_ESTIMATES = ("--measured", "--observed")


@dataclass(frozen=True)
class Behind:
    """A model with its rates, and all that the draws need."""

    opened: Opened
    settings: Settings
    panel: Panel | None = None
    estimates: Estimates | None = None
    distributions: Distributions = field(default_factory=dict)


def read_behind(options: argparse.Namespace, opened: Opened) -> Behind:
    if options.responses:
        behind = _from_responses(_for_responses(options), opened)
    else:
        behind = _without_responses(options, opened)
    return _with_listed(options, behind) if options.distributions else behind


def _without_responses(options: argparse.Namespace, opened: Opened) -> Behind:
    """The draws and their seed serve uncertain data too."""
    model, usable = opened.model, list(_TABLE_FLAGS)
    if options.distributions or (isinstance(model, Tree) and has_uncertain_data(model)):
        usable += ["--resamples", "--seed"]
    unused = [flag for flag in given_panel_options(options) if flag not in usable]
    unused += given_estimate_options(options)
    if options.unit:
        unused.append("--unit")
    if unused:
        raise InputError(f"Without --responses there is no use for {listing(unused)}.")
    return Behind(opened, Settings(resamples=options.resamples, seed=options.seed or 0))


def _for_responses(options: argparse.Namespace) -> argparse.Namespace:
    """Without ``--sheet``, where that names a sheet of another workbook, or the model's own."""
    if names_a_sheet_of(options.responses, options) and not holds_model(
        terminal.open_table(options.responses, options)
    ):
        return options
    return argparse.Namespace(**vars(options) | {"sheet": "", "other_sheet": options.sheet})


def _from_responses(options: argparse.Namespace, opened: Opened) -> Behind:
    panel = estimates = None
    if _are_estimates(options):
        estimates, settings, notes = _read_estimates(options)
    else:
        panel, settings, notes = read_inputs(options, options.unit)
        if unused := given_estimate_options(options):
            raise InputError(
                f"The responses are ratings, so there is no use for {listing(unused)}. Those are "
                "for estimates."
            )
    judged = judge(opened.model, panel, estimates, settings)
    records = judged.records
    remarks = [*judged.remarks, *conflicts(records), *unused_counts(records, settings)]
    notes = [*opened.reading_notes, *notes, *(f"Warning: {remark}" for remark in remarks)]
    opened = replace(opened, of_rates=judged.of_rates, reading_notes=notes)
    return Behind(opened, judged.settings, panel, estimates, judged.distributions)


def _are_estimates(options: argparse.Namespace) -> bool:
    """A pipe can be read only once, so there the flags must tell. A layout is that of ratings."""
    if options.layout or not Path(options.responses).is_file():
        return not options.layout and bool(given_estimate_options(options))
    return is_estimates(terminal.open_table(options.responses, options))


def _read_estimates(options: argparse.Namespace) -> tuple[Estimates, Settings, list[str]]:
    if unused := [flag for flag in given_panel_options(options) if flag not in _FOR_ESTIMATES]:
        remedy = " Use --weights equal." if options.equal_weights else ""
        raise InputError(
            f"The responses are estimates, so there is no use for {listing(unused)}.{remedy}"
        )
    estimates, weighting, notes = read_estimate_inputs(options.responses, options, guess=False)
    measured = {}
    if options.measured:
        source = terminal.open_table(options.measured, options, main=False)
        measured = read_measurements(source, notes)
    settings = Settings(
        resamples=options.resamples,
        seed=options.seed,
        measured=measured,
        unit=options.unit,
        weighting=weighting,
        observed=match_counts(read_observed_option(options, notes), estimates.codes),
    )
    return estimates, settings, notes


def _with_listed(options: argparse.Namespace, behind: Behind) -> Behind:
    """Each question of ``--distributions`` takes the place of any other rate of its name."""
    opened = behind.opened
    notes = list(opened.reading_notes)
    source = terminal.open_table(options.distributions, options, main=False)
    listed = read_distributions(source, notes)
    names = Ids(listed.means)
    of_rates = {code: o for code, o in (opened.of_rates or {}).items() if not names.find(code)}
    of_rates |= origins_of_listed(opened.model, listed)
    others = {code: one for code, one in behind.distributions.items() if not names.find(code)}
    rated = Ids(behind.panel.events if behind.panel else ())
    if bare := [code for code in listed.means if rated.find(code) and code not in listed.tables]:
        raise InputError(
            f"{source.name} has only a mean for {listing(bare)}, which the panel rated. Give its "
            "levels too, or put it in --measured."
        )
    opened = replace(opened, of_rates=of_rates, reading_notes=notes)
    return replace(behind, opened=opened, distributions={**others, **listed.distributions()})
