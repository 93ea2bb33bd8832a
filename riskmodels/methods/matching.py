"""Checking the rates that a model takes, and telling what they did to it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from likelypath.errors import InputError
from likelypath.text import listing, quote, scientific
from surveys.methods.quantities import PROBABILITY


@dataclass(frozen=True)
class Replacement:
    """``place`` is an event or an edge, whose ``typed`` value gave way to the rate of ``key``."""

    place: str
    typed: float
    key: str


def checked_rate(rates: Mapping[str, float], key: str, quantity: str = PROBABILITY) -> float:
    """The rate of ``key``, which must lie in the range of its ``quantity``.

    Example:
        >>> checked_rate({"X1": 1.5}, "X1")
        Traceback (most recent call last):
        likelypath.errors.InputError: The rate of “X1” is 1.5. Give a probability from 0 to 1.
    """
    rate = rates[key]
    if quantity != PROBABILITY:
        if rate is None or not 0 <= rate < math.inf:
            raise InputError(f"The rate of {quote(key)} is {rate}. Give 0 or more.")
    elif rate is None or not 0 <= rate <= 1:
        raise InputError(f"The rate of {quote(key)} is {rate}. Give a probability from 0 to 1.")
    return rate


def matching_warnings(
    rates: Mapping[str, float], used: Iterable[str], replacements: Iterable[Replacement]
) -> list[str]:
    """Warnings that name every typed value that a rate replaced, and every rate left unmatched.

    Args:
        rates: All the rates, by key.
        used: The keys that matched something.
        replacements: The typed values that gave way. One that equals its rate is not named.

    Example:
        >>> matching_warnings({"X1": 0.1, "X2": 0.2}, used=["X1"], replacements=[])
        ['These rates match nothing in the model: X2.']
    """
    warnings = []
    replaced = [
        f"{r.place} ({scientific(r.typed)}, now {scientific(rates[r.key])} from {r.key})"
        for r in replacements
        if r.typed != rates[r.key]
    ]
    if replaced:
        warnings.append(f"Rates replaced these typed values: {listing(replaced, len(replaced))}.")
    matched = set(used)
    if unused := [key for key in rates if key not in matched]:
        warnings.append(f"These rates match nothing in the model: {listing(unused, len(unused))}.")
    return warnings
