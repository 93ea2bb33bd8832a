"""Setting rated events against their measured rates, to see whether the safety criterion fits."""

import math
from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from elicitation.methods.records import RateRecord, quantity_of, value_of
from elicitation.methods.review import Settings
from likelypath.text import counted, scientific
from surveys.methods.panel import Floats
from surveys.methods.quantities import QUANTITIES

FEWEST_EVENTS = 3
# Fitting helps if it shrinks the typical error by at least this factor.
_WORTHWHILE = 1.1
# A criterion within this share of the fitted one is the fitted one, rounded.
_ROUNDING = 0.01
_FEW_EVENTS, _POOR_FIT = 8, 10


class CheckedEvent(TypedDict):
    """In the study's unit. ``fitted`` is the experts' rate under the fitted criterion."""

    event: str
    possibility: float
    elicited: float
    measured: float
    fitted: float | None


class LeftOut(TypedDict):
    event: str
    reason: str


class ScaleCheck(TypedDict):
    """The errors are factors. They and the fitted criterion are None with too few events.

    ``is_fitted`` says that the present criterion is the fitted one.
    """

    events: list[CheckedEvent]
    left_out: list[LeftOut]
    criterion: float
    error: float | None
    fitted_criterion: float | None
    fitted_error: float | None
    is_fitted: bool
    helps: bool
    verdict: str


def check_scale(records: Sequence[RateRecord], settings: Settings) -> ScaleCheck:
    """How far the experts' rates are from measured ones, and the criterion that fits them best.

    Args:
        records: Reviewed rates. Those of rated events with a measured value are used.
        settings: Those that made the records.

    Assumptions:
        Measured values are right, and their events are typical of the others. A typical error is
        the exponential of the root mean square of ln(elicited / measured). For the fitted
        criterion, each event is predicted by a fit to the others.

    Source:
        Least squares through the origin, on the logarithm of Onisawa's function. See
        docs/methods.md, "Checking a rating scale".

    Example:
        >>> from elicitation.methods.review import Settings
        >>> logged = {"possibility": 0.5, "rate": 0.0005, "source": "Log"}
        >>> check = check_scale([{"event": event, **logged} for event in "ABC"], Settings())
        >>> [round(check[key], 6) for key in ("error", "fitted_criterion", "fitted_error")]
        [10.0, 0.0005, 1.0]
    """
    criterion = settings.method.criterion
    events, left_out = _measured_events(records, settings)
    check = ScaleCheck(
        events=events,
        left_out=left_out,
        criterion=criterion,
        error=None,
        fitted_criterion=None,
        fitted_error=None,
        is_fitted=False,
        helps=False,
        verdict=f"Checking the scale takes {FEWEST_EVENTS} rated events that also have a measured "
        f"rate. There {'is' if len(events) == 1 else 'are'} {len(events) or 'none'}.",
    )
    if len(events) < FEWEST_EVENTS:
        return check

    powers = np.array([_power(event["possibility"]) for event in events])
    logs = np.log([event["measured"] for event in events])
    slope = float(powers @ logs / (powers @ powers))
    slopes_without = (powers @ logs - powers * logs) / (powers @ powers - powers**2)
    error = _typical(powers * math.log(criterion) - logs)
    fitted, fitted_error = math.exp(slope), _typical(powers * slopes_without - logs)
    for event, power in zip(events, powers.tolist(), strict=True):
        event["fitted"] = fitted**power
    check["error"], check["fitted_error"], check["fitted_criterion"] = error, fitted_error, fitted
    check["is_fitted"] = math.isclose(criterion, fitted, rel_tol=_ROUNDING)
    check["helps"] = fitted_error * _WORTHWHILE <= error and not check["is_fitted"]
    check["verdict"] = _verdict(check, error, fitted, fitted_error)
    return check


def _power(possibility: float) -> float:
    return math.cbrt((1 - possibility) / possibility)


def _typical(log_errors: Floats) -> float:
    return math.exp(min(math.sqrt(np.mean(log_errors**2)), 700))


def _measured_events(
    records: Sequence[RateRecord], settings: Settings
) -> tuple[list[CheckedEvent], list[LeftOut]]:
    events, left_out = [], []
    for record in records:
        value = value_of(record)
        if not record.get("source") or value is None:
            continue
        code, possibility = record["event"], record.get("possibility")
        conversion = settings.conversion(code)
        if "quantiles" in record or "possibility" not in record:
            reason = "It was not rated on the scale."
        elif possibility is None:
            reason = "No expert with a weight rated it."
        elif not 0 < possibility < 1:
            reason = f"Its possibility is {possibility:g}, where the criterion has no effect."
        elif value == 0:
            reason = "It was measured as 0, which is off by no factor. Log it as a count instead."
        elif conversion.factor is None:
            label = QUANTITIES[quantity_of(record)].label
            reason = f"Its {label} cannot be put in the study's unit. {conversion.words}"
        elif (measured := value / conversion.factor) >= 1:
            reason = f"It is {scientific(measured)} in the study's unit, and a rating is below 1."
        else:
            elicited = settings.method.criterion ** _power(possibility)
            events.append(
                CheckedEvent(
                    event=code,
                    possibility=possibility,
                    elicited=elicited,
                    measured=measured,
                    fitted=None,
                )
            )
            continue
        left_out.append(LeftOut(event=code, reason=reason))
    return events, left_out


def _verdict(check: ScaleCheck, error: float, fitted: float, fitted_error: float) -> str:
    events = counted(len(check["events"]), "event")
    now, then = (f"a factor of {factor_in_words(value)}" for value in (error, fitted_error))
    if check["is_fitted"]:
        sentences = [
            f"The safety criterion, {scientific(check['criterion'])}, is the one that fits the "
            f"{events} with measured rates. When the fit leaves one of these out, it is typically "
            f"off by {then}."
        ]
    else:
        sentences = [
            f"On {events} with measured rates, the experts' rates are typically off by {now}.",
            f"Fitting the safety criterion would {'help' if check['helps'] else 'not help'}: with "
            f"{scientific(fitted)} in place of {scientific(check['criterion'])}, an event that the "
            f"fit leaves out is typically off by {then}.",
        ]
    if min(error, fitted_error) >= _POOR_FIT:
        sentences.append("No criterion brings these ratings close to the measurements.")
    if len(check["events"]) < _FEW_EVENTS:
        sentences.insert(0, f"{events} are too few to tell how far off the other rates are.")
    return " ".join(sentences)


def factor_in_words(value: float) -> str:
    """To two digits.

    Example:
        >>> factor_in_words(1.04), factor_in_words(222)
        ('1.0', '220')
    """
    if value >= 10_000:
        return scientific(value, 2)
    rounded = float(f"{value:.2g}")
    return f"{rounded:.1f}" if rounded < 10 else f"{rounded:,.0f}"
