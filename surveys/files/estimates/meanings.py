"""What a question's values can be, and whether a model could take them as a rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from likelypath.errors import InputError
from likelypath.tables.numbers import write_percentage
from likelypath.tables.writing import Cell
from likelypath.text import listing, quote
from surveys.methods.estimates import LINEAR, EstimateQuestion, Estimates
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.methods.typed_estimates import is_percent

_STATE_IT = "in the column “quantity” of a table of questions"


def in_percent(question: EstimateQuestion) -> bool:
    return is_percent(question.unit)


def needs_percent_sign(question: EstimateQuestion) -> bool:
    """Of a probability that is asked in percent, a bare 0.5 could be 0.5% or 50%."""
    return in_percent(question) and question.is_proportion


def value_cell(value: float | None, question: EstimateQuestion) -> Cell:
    """As a table must give it."""
    if value is not None and needs_percent_sign(question):
        return write_percentage(value)
    return value


def check_quantity(values: Sequence[float], question: EstimateQuestion) -> None:
    if not question.quantity:
        return
    label = QUANTITIES[question.quantity].label
    if min(values) < 0:
        raise InputError(f"A {label} cannot be negative. Correct it, or change the quantity.")
    if question.quantity == PROBABILITY and max(values) > 1:
        raise InputError(
            f"{max(values):g} is above 1, which no probability is. If it is a percentage, add its "
            "sign. Otherwise correct it, or change the quantity."
        )


def can_be_rate(question: EstimateQuestion, values: Sequence[float] = ()) -> EstimateQuestion:
    """Without a stated quantity a rate is a probability, which not all ``values`` can be."""
    if question.quantity:
        return question
    if question.known is not None:
        values = [*values, question.known]
    counts_percent = in_percent(question) and not question.is_proportion
    if counts_percent or not all(0 <= value <= 1 for value in values):
        return replace(question, is_rate=False)
    return question


def mark_rates(estimates: Estimates, notes: list[str], any_quantity: bool) -> Estimates:
    """Take ``is_rate`` from the questions whose answers are no probabilities, and say so.

    Questions on the linear scale may be about anything, and with ``any_quantity`` so may all.
    The others are meant as rates, so a high value above 1 here and there does not count.
    """
    questions = []
    refused, doubtful, above_one = [], [], []
    answered = estimates.answered
    for column, question in enumerate(estimates.questions):
        given = estimates.values[answered[:, column], column]
        may_be_anything = any_quantity or question.scale is LINEAR
        telling = []
        if given.size and (may_be_anything or question.is_seed):
            telling = [given.min(), given.max()]
        elif given.size:
            telling = [np.median(given)]
        marked = can_be_rate(question, telling)
        questions.append(marked)
        if question.quantity or not question.gives_rate or not given.size:
            continue
        if not marked.is_rate:
            refused.append(quote(question.code))
        elif may_be_anything:
            doubtful.append(quote(question.code))
        elif given.max() > 1:
            above_one.append(quote(question.code))
    if refused:
        notes.append(
            f"No rate is taken from {listing(refused, 6)}, whose values are not probabilities from "
            f"0 to 1. If one is a frequency or a failure rate, say so {_STATE_IT}."
        )
    if doubtful:
        notes.append(
            f"Warning: The values of {listing(doubtful, 6)} lie from 0 to 1, and are taken as "
            f"probabilities. If one is no rate, write “other” {_STATE_IT}."
        )
    if above_one:
        notes.append(
            f"Warning: Some values of {listing(above_one, 6)} are above 1, yet they are taken as "
            f"probabilities. If one is a frequency, say so {_STATE_IT}."
        )
    return replace(estimates, questions=tuple(questions))
