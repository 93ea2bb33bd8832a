"""Other people's words for likelihood, and a scale to propose for them."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from likelypath.text import fold, squash
from surveys.files.scales import CUSTOM
from surveys.methods.scales import FEWEST_TERMS, FIVE_POINT, MOST_TERMS, SEVEN_POINT, Scale, Term

# Sets of terms in common use, least likely first. Of those that fit, the first is proposed.
_FAMILIES = [
    family.split(", ")
    for family in (
        "Rare, Unlikely, Possible, Likely, Almost certain",
        "Rare, Unlikely, Moderate, Likely, Almost certain",
        "Very unlikely, Unlikely, Possible, Likely, Very likely",
        "Very unlikely, Unlikely, Neutral, Likely, Very likely",
        "Extremely unlikely, Somewhat unlikely, Neither likely nor unlikely, Somewhat likely, "
        "Extremely likely",
        "Improbable, Remote, Occasional, Probable, Frequent",
        "Incredible, Improbable, Remote, Occasional, Probable, Frequent",
        "Extremely improbable, Improbable, Remote, Occasional, Frequent",
        "Extremely remote, Remote, Reasonably probable, Frequent",
        "Never, Rarely, Sometimes, Often, Always",
        "Never, Rarely, Sometimes, Often, Very often",
        "Never, Seldom, Sometimes, Often, Always",
        "Never, Rarely, Occasionally, Frequently, Always",
        "Exceptionally unlikely, Very unlikely, Unlikely, About as likely as not, Likely, "
        "Very likely, Virtually certain",
        "极不可能, 不太可能, 可能, 很可能, 几乎肯定",
        "从不, 很少, 有时, 经常, 总是",
        "很小, 较小, 一般, 较大, 很大",
    )
]
# A rough place for each word, to put any other set in order. Words on one line tie.
_RANKS = {
    squash(word): rank
    for rank, words in enumerate(
        (
            "never, impossible, none, incredible, 从不, 不可能",
            "almost never, almost impossible, negligible, extremely low, extremely unlikely, "
            "exceptionally unlikely, extremely improbable, extremely remote, extremely rare, "
            "极不可能",
            "very low, very unlikely, highly unlikely, very rare, very rarely, improbable, "
            "很低, 很小",
            "rare, rarely, remote, seldom, 罕见, 很少",
            "low, unlikely, infrequent, 低, 不太可能",
            "fairly low, somewhat unlikely, slightly unlikely, 较低, 较小, 偶尔",
            "medium, moderate, possible, neutral, occasional, occasionally, sometimes, "
            "about as likely as not, neither likely nor unlikely, 中等, 一般, 可能, 有时",
            "fairly high, somewhat likely, slightly likely, reasonably probable, 较高, 较大",
            "high, likely, probable, often, 高, 很可能, 经常",
            "very high, very likely, highly likely, very often, frequent, frequently, "
            "很高, 很大, 频繁",
            "extremely high, extreme, extremely likely, very frequent, almost certain, "
            "virtually certain, almost always, 几乎肯定",
            "certain, always, 总是, 肯定",
        )
    )
    for word in words.split(", ")
}
_NUMBERED = re.compile(
    r"[a-z]{0,2}0*(\d{1,2})(?:[.,]0+)?|\(?(\d{1,2})\W+(\D.*)|(\D+?)\W*(\d{1,2})\)?"
)


class Proposal(NamedTuple):
    """``terms`` are least likely first. ``basis`` says how sure that order is."""

    terms: list[str]
    basis: str


def _parts(text: str) -> tuple[int | None, str]:
    """An option's number, if it has one, and its words."""
    match = _NUMBERED.fullmatch(fold(text))
    if match is None:
        return None, squash(text)
    return int(match[1] or match[2] or match[5]), squash(match[3] or match[4] or "")


def is_a_likelihood(text: str) -> bool:
    return _parts(text)[1] in _RANKS


def family_of(values: Collection[str]) -> list[str]:
    """The usual set of terms that has all of these, if there is one."""
    words = {_parts(value)[1] for value in values}
    return next((family for family in _FAMILIES if words <= set(map(squash, family))), [])


def propose_terms(values: Sequence[str]) -> Proposal | None:
    """An order for a file's distinct answers, with the terms that nobody chose where it can tell.

    >>> propose_terms(["likely", "Rare"]).terms
    ['Rare', 'Unlikely', 'Possible', 'likely', 'Almost certain']
    """
    distinct = {_parts(value): value for value in reversed(values)}
    by_words = {words: value for (_, words), value in distinct.items()}
    by_number = {number: value for (number, _), value in distinct.items() if number is not None}
    if 0 < sum(not words for _, words in distinct) < len(distinct):
        return None  # Bare numbers among words are something else than terms.
    terms, basis = list(reversed(distinct.values())), "Their order could not be told, so set it."
    if len(by_words) == len(distinct) and (family := family_of(values)):
        terms = [by_words.get(squash(term), term) for term in family]
        basis = "They are from a common set of terms, which is shown whole."
    elif all(words in _RANKS for words in by_words):
        terms.sort(key=lambda value: _RANKS[_parts(value)[1]])
        basis = "They are in the order of their usual meaning."
    elif len(by_number) == len(distinct):
        unseen = (
            "{}"
            if all(value[0].isdigit() and not _parts(value)[1] for value in terms)
            else "Term {}"
        )
        numbers = range(min(1, *by_number), max(by_number) + 1)
        terms = [by_number.get(number, unseen.format(number)) for number in numbers]
        basis = "They are in the order of their numbers, which may run the other way."
    return Proposal(terms, basis) if len(terms) <= MOST_TERMS else None


def scale_of(labels: Sequence[str]) -> Scale:
    """Five or seven terms get the built-in scale's trapezoids. Others are evenly spaced.

    >>> [term.trapezoid for term in scale_of(["Rare", "Possible", "Likely"]).terms]
    [(0, 0, 0.125, 0.375), (0.125, 0.5, 0.5, 0.875), (0.625, 0.875, 1, 1)]
    """
    for built_in in (FIVE_POINT, SEVEN_POINT):
        if len(labels) == len(built_in.terms):
            pairs = zip(labels, built_in.terms, strict=True)
            return Scale(CUSTOM, tuple(Term(label, term.trapezoid) for label, term in pairs))
    step = 1 / (max(len(labels), FEWEST_TERMS) - 1)
    terms = []
    for position, label in enumerate(labels):
        peak = position * step
        a, b, c, d = peak - 0.75 * step, peak, peak, peak + 0.75 * step
        if position == 0:
            a, b, c = 0, 0, step / 4
        elif position == len(labels) - 1:
            b, c, d = 1 - step / 4, 1, 1
        terms.append(Term(label, (round(a, 4), round(b, 4), round(c, 4), round(d, 4))))
    return Scale(CUSTOM, tuple(terms))
