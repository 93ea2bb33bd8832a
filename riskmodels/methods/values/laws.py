"""A component's unavailability over time. Rates are per hour, and all arguments broadcast."""

import numpy as np

from surveys.methods.panel import Floats

Numbers = Floats | float

# A time this close to a test, as a share of the interval, is the instant of that test.
_INSTANT = 1e-9


def unrepaired(rate: Numbers, hours: Numbers) -> Floats:
    """The probability that a component has failed by a time: 1 − exp(−λt).

    Args:
        rate: Its failures an hour.
        hours: The time since it was known to work.

    Assumptions:
        The rate is constant, so the component does not wear.

    Source:
        The textbook exponential law. See docs/methods.md, "Time".

    Example:
        >>> round(float(unrepaired(1e-5, 8760)), 4)
        0.0839
    """
    return -np.expm1(-np.multiply(rate, hours))


def repaired(rate: Numbers, repair_rate: Numbers, hours: Numbers, at_start: Numbers = 0) -> Floats:
    """The unavailability of a component whose failures are seen at once, and repaired.

    Args:
        rate: Its failures an hour.
        repair_rate: One over its mean repair time.
        hours: The time since the start.
        at_start: The probability that it has failed then.

    Assumptions:
        Both rates are constant, and no repair waits for another.

    Source:
        The two-state Markov model, which Open-PSA calls GLM. See docs/methods.md, "Time".

    Example:
        >>> round(float(repaired(1e-4, 1 / 48, 8760)), 6)  # λ / (λ + μ)
        0.004777
    """
    total = np.add(rate, repair_rate)
    settled = rate / np.where(total > 0, total, 1)
    return settled * unrepaired(total, hours) + at_start * np.exp(-total * hours)


def tested(
    rate: Numbers,
    interval: Numbers,
    hours: Numbers,
    first: Numbers = 0,
    repair_rate: Numbers | None = None,
) -> Floats:
    """The unavailability of a component whose failures stay hidden until a test.

    Args:
        rate: Its failures an hour.
        interval: The hours between tests.
        hours: The time since the start. At the instant of a test, it has not been tested yet.
        first: The time of the first test.
        repair_rate: That of a failure which a test finds. None repairs it at once.

    Assumptions:
        A test takes no time, finds every failure and causes none.

    Source:
        Open-PSA's periodic test, with four or five arguments. See docs/methods.md, "Time".

    Example:
        >>> [round(float(tested(2e-6, 4380, hours)), 5) for hours in (4380, 4880)]
        [0.00872, 0.001]
    """
    after_first = np.subtract(hours, first)
    cycles = np.maximum(np.ceil(after_first / interval - _INSTANT) - 1, 0)
    since_test = np.maximum(after_first - cycles * interval, 0)
    later = unrepaired(rate, since_test)
    if repair_rate is not None:
        # Each cycle takes the unavailability q at its start to fresh + kept × q.
        fresh, kept = unrepaired(rate, interval), _still_down(rate, repair_rate, interval)
        gap = 1 - kept
        series = np.where(gap > 0, (1 - kept**cycles) / np.where(gap > 0, gap, 1), cycles)
        at_test = kept**cycles * unrepaired(rate, first) + fresh * series
        later = later + _still_down(rate, repair_rate, since_test) * at_test
    return np.where(after_first <= _INSTANT * interval, unrepaired(rate, hours), later)


def _still_down(rate: Numbers, repair_rate: Numbers, hours: Numbers) -> Floats:
    """How much likelier a component is to be down for having been found failed at the last test."""
    gap = np.abs(np.subtract(repair_rate, rate))
    spread = np.where(gap > 0, unrepaired(gap, hours) / np.where(gap > 0, gap, 1), hours)
    repaired_and_up = repair_rate * np.exp(-np.minimum(rate, repair_rate) * hours) * spread
    return np.exp(-np.multiply(rate, hours)) - repaired_and_up


def worn(scale: Numbers, shape: Numbers, start: Numbers, hours: Numbers) -> Floats:
    """The probability that a component which wears has failed by a time.

    Args:
        scale: The hours after ``start`` by which 63% have failed.
        shape: Above 1 the rate rises with age, and below 1 it falls.
        start: The time before which it cannot fail.
        hours: The time.

    Assumptions:
        It is never repaired.

    Source:
        Weibull's law, as Open-PSA has it. See docs/methods.md, "Open-PSA".

    Example:
        >>> round(float(worn(1000, 2, 0, 1000)), 3)
        0.632
    """
    age = np.maximum(np.subtract(hours, start), 0)
    return -np.expm1(-((age / scale) ** shape))
