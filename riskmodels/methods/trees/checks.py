"""The rules that one event must keep, alone and with those that it names."""

import math
from collections.abc import Mapping

from likelypath.text import counted, quote
from riskmodels.methods.trees.events import (
    BASIC,
    CONSEQUENCE,
    FORK,
    GATES,
    HOUSE,
    INITIATOR,
    NOISY_OR,
    SOURCE,
    Event,
)
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES

_KINDS = {BASIC, HOUSE, SOURCE, CONSEQUENCE, INITIATOR, FORK, *GATES}


def check_inputs(event: Event, events: Mapping[str, Event]) -> None:
    """Refuse an input or a barrier that is not among ``events``, or whose kind does not fit.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> check_inputs(Event("T", "or", ("a",)), {})  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        likelypath.errors.InputError: The input “a” of “T” is unknown. ...
    """
    for name in event.needs:
        if name not in events:
            role = "input" if name in event.inputs else "barrier"
            raise event.error(
                f"The {role} {quote(name)} of {quote(event.id)} is unknown. "
                "Define it, or correct the id."
            )
        kind = events[name].kind
        only_basic = event.kind in (SOURCE, FORK)
        if kind == BASIC or (not only_basic and (kind == HOUSE or kind in GATES)):
            continue
        if kind == INITIATOR and event.kind == CONSEQUENCE:
            _check_starts_routes(event, name)
            continue
        allowed = "basic events" if only_basic else "basic events and gates"
        remedy = "List one of its branches" if kind == FORK else f"List only {allowed}"
        raise event.error(f"{quote(event.id)} lists {quote(name)}, whose kind is {kind}. {remedy}.")
    for house in {h for route in event.routes for step in route.steps for h, _ in step.houses}:
        if house not in events or events[house].kind != HOUSE:
            raise event.error(
                f"A route to {quote(event.id)} sets {quote(house)}, which is no house event. "
                "Define it as one."
            )


def _check_starts_routes(consequence: Event, initiator: str) -> None:
    for route in consequence.ways:
        if initiator in (step.event for step in route.steps[1:]):
            raise consequence.error(
                f"The initiator {quote(initiator)} comes late in the sequence of "
                f"{quote(consequence.id)}. Start the sequence with it."
            )


def check_kind(event: Event) -> None:
    """Refuse an event whose kind is unknown, or whose other fields do not fit its kind.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> check_kind(Event("G", "not", ("a", "b")))
        Traceback (most recent call last):
        likelypath.errors.InputError: The not gate “G” has 2 inputs. Give it exactly one.
    """
    name = quote(event.id)
    if event.kind not in _KINDS:
        raise event.error(
            f"The kind {quote(event.kind)} is unknown. Use basic, or, and, atleast:K, not, xor, "
            "noisy-or, fork, source or consequence."
        )
    if event.kind == HOUSE and (event.probability not in (0, 1) or event.question):
        raise event.error(f"The house event {name} is fixed. Give it 0 or 1, and no question.")
    if event.probability is not None and not 0 <= event.probability <= 1:
        raise event.error(f"The probability of {name} is outside 0 to 1. Correct it.")
    if event.kind in (BASIC, HOUSE, INITIATOR) and event.inputs:
        raise event.error(f"The basic event {name} has inputs. Clear them, or make it a gate.")
    if event.kind == BASIC:
        _check_value(event)
    else:
        _check_has_no_value(event)
    if event.kind not in (BASIC, HOUSE, INITIATOR):
        _check_logic(event)
    _check_additions(event)


def _check_value(event: Event) -> None:
    name, quantity = quote(event.id), event.quantity
    QUANTITIES.check(quantity)
    label = QUANTITIES[quantity].label
    if quantity == PROBABILITY and event.rate is not None:
        raise event.error(f"{name} has a rate, but no quantity. Say which it is.")
    if quantity != PROBABILITY and (event.probability is not None or event.expression):
        raise event.error(f"{name} has both a probability and a {label}. Keep one of them.")
    if event.rate is not None and not 0 <= event.rate < math.inf:
        raise event.error(f"The {label} of {name} is {event.rate:g}. Give 0 or more.")
    for hours, what in ((event.test_interval, "test interval"), (event.repair_time, "repair time")):
        if hours is not None and quantity != FAILURE_RATE:
            raise event.error(
                f"{name} has a {what}, but no failure rate. Give its failures an hour in place of "
                f"a {label}, or clear the {what}."
            )
        if hours is not None and not 0 < hours < math.inf:
            raise event.error(f"The {what} of {name} is {hours:g} hours. Give more than 0.")
    if event.test_interval is not None and event.repair_time is not None:
        raise event.error(
            f"{name} has both a test interval and a repair time. Keep the interval for failures "
            "that stay hidden, or the repair time for those that are seen at once."
        )
    if event.error_factor is not None and not 1 <= event.error_factor < math.inf:
        raise event.error(
            f"The error factor of {name} is {event.error_factor:g}. Give 1 or more: it is the 95th "
            "percentile over the median."
        )
    if event.common_cause and quantity == FREQUENCY:
        raise event.error(
            f"{name} has a frequency, so it cannot be in a common-cause group. Make the common "
            "cause an initiating event of its own."
        )


def _check_has_no_value(event: Event) -> None:
    name = quote(event.id)
    if (event.probability is not None and event.kind not in (HOUSE, NOISY_OR)) or event.question:
        raise event.error(
            f"{name} has a probability or a question, but its kind is {event.kind}. "
            "Clear that, or make it a basic event."
        )
    given = {
        "a frequency or a failure rate": event.quantity != PROBABILITY or event.rate is not None,
        "a test interval": event.test_interval is not None,
        "a repair time": event.repair_time is not None,
        "an error factor": event.error_factor is not None,
        "an expression": event.expression is not None,
        "a common-cause group": event.common_cause is not None,
    }
    for what, is_given in given.items():
        if is_given:
            raise event.error(
                f"{name} has {what}, but its kind is {event.kind}. Only a basic event can: move "
                "it to one."
            )


def _check_logic(event: Event) -> None:
    name, count = quote(event.id), len(event.inputs)
    if not count:
        raise event.error(f"{name} has no inputs. List at least one.")
    if event.kind == "not" and count != 1:
        raise event.error(f"The not gate {name} has {count} inputs. Give it exactly one.")
    if event.kind == "atleast" and not 1 <= event.at_least <= count:
        raise event.error(
            f"{name} asks for at least {event.at_least} of {counted(count, 'input')}. "
            f"Write atleast:K with K from 1 to {count}."
        )
    counts_each = event.kind in ("atleast", "xor", NOISY_OR, FORK, CONSEQUENCE)
    if counts_each and len(set(event.inputs)) < count:
        raise event.error(f"{name} lists an input twice. List each once.")
    if event.kind == NOISY_OR and len(event.links) != count:
        raise event.error(
            f"The noisy OR {name} has {counted(count, 'input')}, and a link probability for "
            f"{len(event.links)}. Give one for each input, in their order."
        )
    if not all(0 <= link <= 1 for link in event.links):
        raise event.error(f"A link probability of {name} is outside 0 to 1. Correct it.")
    if not all(0 <= route.factor < math.inf for route in event.routes):
        raise event.error(f"A route to {name} collects a number below 0. Correct it.")


def _check_additions(event: Event) -> None:
    name = quote(event.id)
    if event.links and event.kind != NOISY_OR:
        raise event.error(
            f"{name} has link probabilities, but its kind is {event.kind}. Make it a noisy-or, or "
            "clear them."
        )
    if event.prevented_by and event.kind != BASIC and event.kind not in GATES:
        raise event.error(
            f"{name} has preventive barriers, but its kind is {event.kind}. Put them on a basic "
            "event or a gate. A barrier after the top event goes in a consequence's sequence."
        )
    if event.target is not None and not 0 < event.target < math.inf:
        raise event.error(f"The target of {name} is {event.target:g} a year. Give more than 0.")
