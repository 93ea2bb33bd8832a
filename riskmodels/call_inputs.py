"""The model's rates in a call of the library: from a table, a panel, estimates and counts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias, cast

import pandas as pd

from elicitation.estimate_library import weighting_from
from elicitation.files.observed import read_observed
from elicitation.files.rates import read_rate_origins
from elicitation.library import Pooling, settings_from
from elicitation.methods.counts import match_counts
from elicitation.methods.records import VALUE_COLUMNS, is_estimated
from elicitation.methods.review import Settings
from elicitation.methods.units import Exposure
from elicitation.remarks import conflicts, remarks_on, unused_counts
from likelypath.errors import InputError
from likelypath.frames import TableLike, as_source, cell_text
from likelypath.text import listing, unmarked
from riskmodels.analyses.judging import judge
from riskmodels.analyses.kind import Inputs
from riskmodels.methods.accidents import Model
from riskmodels.methods.networks import Network
from riskmodels.methods.origins import with_quantities_of
from riskmodels.methods.trees import Tree
from riskmodels.methods.trees.rates import rate_keys_of
from surveys.methods.estimates import Estimates
from surveys.methods.panel import Panel

Rates: TypeAlias = Panel | Estimates | TableLike | pd.Series | Mapping[str, float]

_WEIGHTING = ("weights", "cut_off")
_BEYOND_RATINGS = ("estimates", "observed", *_WEIGHTING)


class Judging(Pooling, total=False):
    """The keywords of every analysis that takes ratings or estimates. ``risk`` describes them."""

    estimates: Estimates
    weights: str
    cut_off: float | Literal["best"]
    observed: TableLike


class Call(NamedTuple):
    inputs: Inputs
    remarks: list[str]


def prepare(
    model: Model, rates: Rates | None, unit: str, pooling: Judging, exposure: Exposure | None
) -> Call:
    if not isinstance(model, Tree | Network):
        raise InputError("Give a model. likelypath.read_model makes one from a table.")
    inputs = Inputs(model, unit=unit.strip(), whole=True)
    of_ratings = {key: value for key, value in pooling.items() if key not in _BEYOND_RATINGS}
    settings = settings_from(cast(Pooling, of_ratings))
    if isinstance(rates, Panel | Estimates):
        return _judged(inputs, rates, pooling, replace(settings, unit=inputs.unit), exposure)
    if pooling:
        raise InputError(f"Without a panel there is no use for {listing(sorted(pooling))}.")
    notes: list[str] = []
    if rates is not None:
        source = as_source(_rates_table(rates, model), "rates", "event")
        inputs = replace(inputs, of_rates=read_rate_origins(source, notes))
    return Call(inputs, unmarked(notes))


def _judged(
    inputs: Inputs,
    given: Panel | Estimates,
    judging: Judging,
    settings: Settings,
    exposure: Exposure | None,
) -> Call:
    panel = given if isinstance(given, Panel) else None
    estimates = given if isinstance(given, Estimates) else judging.get("estimates")
    if not isinstance(estimates, Estimates | None):
        raise InputError("Give estimates. likelypath.read_estimates makes them from a table.")
    if not panel and (unused := sorted(set(judging) - {"measured", "observed", *_WEIGHTING})):
        raise InputError(f"Without a panel of ratings there is no use for {listing(unused)}.")
    if not estimates and (unused := sorted(set(judging) & set(_WEIGHTING))):
        raise InputError(f"Without estimates there is no use for {listing(unused)}.")
    notes: list[str] = []
    if (table := judging.get("observed")) is not None:
        counts = read_observed(as_source(table, "observed counts", "event"), notes)
        codes = [*(panel.events if panel else ()), *(estimates.codes if estimates else ())]
        settings = replace(settings, observed=match_counts(counts, codes))
    weighting = weighting_from(judging.get("weights", ""), judging.get("cut_off", 0))
    settings = replace(settings, weighting=weighting)
    if panel and with_quantities_of(inputs.model, settings, panel).quantities:
        settings = replace(settings, exposure=exposure)
    records, of_rates, distributions, settings, remarks = judge(
        inputs.model, panel, estimates, settings
    )
    if panel:
        rated = [record for record in records if not is_estimated(record)]
        remarks += remarks_on(panel, settings, rated)
    estimated = [record for record in records if is_estimated(record)]
    remarks += [*conflicts(estimated), *unused_counts(estimated, settings)]
    inputs = replace(
        inputs,
        of_rates=of_rates,
        panel=panel,
        rate_settings=settings,
        distributions=distributions,
        estimates=estimates,
    )
    return Call(inputs, [*unmarked(notes), *remarks])


def _rates_table(rates: TableLike | pd.Series | Mapping[str, float], model: Model) -> TableLike:
    """Priorities get the layout that ``likelypath anp`` writes, which says that they are such.

    A dict has no columns to say what its numbers are, so each is in its event's quantity.
    """
    if isinstance(rates, Mapping) and isinstance(model, Tree):
        keys = rate_keys_of(model, map(cell_text, rates))
        columns = {key: VALUE_COLUMNS[model.events[name].quantity] for name, key in keys.items()}
        rows = [{"event": key, columns.get(cell_text(key), "rate"): r} for key, r in rates.items()]
        return pd.DataFrame(rows, columns=["event", *VALUE_COLUMNS.values()], dtype=object)
    if isinstance(rates, Mapping | pd.Series):
        column = "priority" if getattr(rates, "name", "") == "priority" else "rate"
        rates = pd.DataFrame(list(rates.items()), columns=["event", column], dtype=object)
    if isinstance(rates, pd.DataFrame) and "priority" in rates and "rate" not in rates:
        return rates.assign(rate=rates["priority"].where(rates["priority"] != 0))
    return rates
