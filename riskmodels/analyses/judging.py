"""A model's rates from ratings, estimates and counts that come from files, not from a study."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elicitation.methods.classical import score
from elicitation.methods.judged import distributions_of, review_judged, with_estimates
from elicitation.methods.origins import ELICITED, LISTED, Origin, rate_origins
from elicitation.methods.records import RateRecord, is_estimated
from elicitation.methods.review import Settings
from elicitation.methods.units import is_hourly, is_yearly
from elicitation.remarks import flagged_with, remarks_on_calibration, remarks_on_estimates
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote
from riskmodels.files.distributions import Listed
from riskmodels.methods.accidents import Model
from riskmodels.methods.drawn import Distributions
from riskmodels.methods.networks import rated_nodes
from riskmodels.methods.origins import with_quantities_of
from riskmodels.methods.trees import Tree
from riskmodels.methods.trees.rates import rate_keys_of
from surveys.files.estimates.meanings import can_be_rate
from surveys.methods.estimates import EstimateQuestion, Estimates
from surveys.methods.panel import Panel
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES
from surveys.methods.rate_units import fault_of_unit


class Judged(NamedTuple):
    """``settings`` have the quantities that the model gives. ``remarks`` are on the estimates."""

    records: list[RateRecord]
    of_rates: dict[str, Origin]
    distributions: Distributions
    settings: Settings
    remarks: list[str]


def judge(
    model: Model, panel: Panel | None, estimates: Estimates | None, settings: Settings
) -> Judged:
    wording = {}
    if panel:
        settings = with_quantities_of(model, settings, panel)
        wording = {prompt.code: prompt.label for prompt in panel.prompts}
    scored, used, remarks = None, {}, []
    if estimates:
        _refuse_shared_codes(panel, estimates)
        used = _takers(model, list(estimates.codes))
        given, estimates = estimates, _for_model(estimates, used, model)
        remarks += _on_quantities(given, estimates)
        settings, scored = with_estimates(settings, estimates), score(estimates, settings.weighting)
        remarks += scored.warnings
        wording |= {question.code: question.label for question in estimates.questions}
    records = review_judged(panel, estimates, settings.without_intervals(), scored)
    for record in records:
        record["label"] = wording.get(record["event"], "")
    in_use = [record for record in records if is_estimated(record) and record["event"] in used]
    if impossible := flagged_with(in_use, "out-of-range"):
        raise InputError(
            f"The mean of the estimates of {listing(impossible)} is negative, or too large for its "
            "event. Give a probability the probability scale, and any other rate the log scale."
        )
    remarks += remarks_on_estimates(in_use, settings.unit)
    if scored and any(not record.get("source") for record in in_use):
        remarks += remarks_on_calibration(scored.panel_calibration)
    distributions = distributions_of(panel, estimates, settings)
    return Judged(records, rate_origins(records), distributions, settings, remarks)


def _refuse_shared_codes(panel: Panel | None, estimates: Estimates) -> None:
    rated = Ids(panel.events if panel else ())
    if shared := [code for code in estimates.codes if rated.find(code)]:
        raise InputError(f"There are both ratings and estimates of {listing(shared)}. Keep one.")


def _takers(model: Model, codes: list[str]) -> dict[str, list[str]]:
    """By question, the events or nodes that would take its rate."""
    keys = rate_keys_of(model, codes) if isinstance(model, Tree) else rated_nodes(model, codes)
    takers: dict[str, list[str]] = {}
    for name, key in keys.items():
        takers.setdefault(key, []).append(name)
    return takers


def _quantity(model: Model, name: str) -> str:
    return model.events[name].quantity if isinstance(model, Tree) else PROBABILITY


def _for_model(estimates: Estimates, takers: Mapping[str, list[str]], model: Model) -> Estimates:
    questions = []
    for column, question in enumerate(estimates.questions):
        own = takers.get(question.code, [])
        values = estimates.values[estimates.answered[:, column], column]
        telling = [float(np.median(values))] if values.size else []
        if own and all(_quantity(model, name) != PROBABILITY for name in own):
            telling = [value for value in telling if value < 0]  # These may be above 1.
        question = can_be_rate(question, telling)
        questions.append(_for_takers(question, own, model))
    return replace(estimates, questions=tuple(questions))


def _on_quantities(given: Estimates, taken: Estimates) -> list[str]:
    remarks = []
    for name in (FREQUENCY, FAILURE_RATE):
        pairs = zip(given.questions, taken.questions, strict=True)
        if codes := [old.code for old, new in pairs if not old.quantity and new.quantity == name]:
            quantity = QUANTITIES[name]
            remarks.append(
                f"No quantity is stated for {listing(codes)}. To suit the model, the estimates are "
                f"taken as a {quantity.label}, {quantity.unit}, with no conversion."
            )
    return remarks


def _for_takers(question: EstimateQuestion, takers: list[str], model: Model) -> EstimateQuestion:
    """A question that states no quantity takes that of its events."""
    if not question.gives_rate:
        for name in takers:
            event = model.events[name] if isinstance(model, Tree) else None
            if event is None or event.question or event.value is None:
                what = "is a seed" if question.is_seed else "asks for, or holds, no such rate"
                raise InputError(
                    f"{quote(name)} would take its {QUANTITIES[_quantity(model, name)].label} from "
                    f"{question.code}, which {what}. Check the question's values and quantity, or "
                    "give the event another."
                )
        return question
    if question.quantity or not takers:
        return question
    for name in takers:
        quantity = _quantity(model, name)
        is_other = is_yearly(question.unit) and quantity != FREQUENCY
        if is_other or (is_hourly(question.unit) and quantity != FAILURE_RATE):
            raise InputError(
                f"{quote(name)} has a {QUANTITIES[quantity].label}, but {question.code} was "
                f"estimated in {quote(question.unit)}, and an estimate is not converted. Change "
                "the event's quantity, or state the question's in a column “quantity”."
            )
        if fault := fault_of_unit(question.unit, quantity):
            raise InputError(f"{question.code}, for {quote(name)}: {fault}")
    return replace(question, quantity=_quantity(model, takers[0]))


def origins_of_listed(model: Model, listed: Listed) -> dict[str, Origin]:
    """Each is in the quantity of the event that takes it."""
    takers, origins = _takers(model, list(listed.means)), {}
    for code, mean in listed.means.items():
        kind = ELICITED if code in listed.tables else LISTED
        quantity = _quantity(model, takers[code][0]) if code in takers else PROBABILITY
        origins[code] = Origin(kind, mean, code, listed.labels.get(code, ""), quantity=quantity)
    return origins
