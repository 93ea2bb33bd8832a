"""Comparisons as a file states them, whatever its layout, and the checks that all must pass."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from elicitation.methods.anp import GOAL
from likelypath.errors import InputError, located
from likelypath.text import fold, listing, quote, squash

CONTROL, FIRST, SECOND, RATIO = "with_respect_to", "first", "second", "ratio"

# A full matrix writes 0.33 opposite 3.
SAME_LOGARITHM = 0.03


@dataclass(frozen=True)
class Judgement:
    """``place`` gives the cell that holds one of its parts, such as ``RATIO``.

    ``expert`` tells experts apart. Unless ``is_named``, it was made up for that.
    """

    control: str
    first: str
    second: str
    ratio: float
    row: int
    place: Callable[[str], str]
    expert: str = ""
    is_named: bool = False
    weight: float | None = None

    def error(self, part: str, message: str) -> InputError:
        return located(self.place(part), message)


@dataclass
class Remarks:
    """``notes`` say how a file was read, and ``warnings`` what may be wrong."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence with the known name that ``name`` is most like, or "" if it is like none."""
    spellings = {squash(other): other for other in known}
    alike = get_close_matches(squash(name), spellings, n=1, cutoff=0.7)
    if not alike:
        return ""
    return f" Is it {quote(spellings[alike[0]])}?"


def without_repeats(judgements: Iterable[Judgement]) -> list[Judgement]:
    """An expert may state a pair twice, or both ways round, as long as the ratios agree."""
    seen: dict[tuple[str, ...], tuple[Judgement, float]] = {}
    for judgement in judgements:
        pair = sorted((judgement.first, judgement.second))
        logarithm = math.log(judgement.ratio)
        if judgement.first != pair[0]:
            logarithm = -logarithm
        key = (fold(judgement.expert), judgement.control, *pair)
        earlier, before = seen.setdefault(key, (judgement, logarithm))
        if abs(before - logarithm) > SAME_LOGARITHM:
            raise judgement.error(
                RATIO,
                f"This pair is a duplicate of row {earlier.row}, with another ratio. Keep one, or "
                "tell the experts apart: in a column named expert, or by a title such as "
                "“Expert 2” above each matrix.",
            )
    return [judgement for judgement, _ in seen.values()]


def settle_controls(
    judgements: list[Judgement], listed: Collection[str], remarks: Remarks
) -> list[Judgement]:
    """Deal with each control that is neither the goal, nor compared, nor ``listed`` elsewhere.

    Nothing gives such a control a weight, so the comparisons with respect to it would be lost.
    """
    compared = {name for j in judgements for name in (j.first, j.second)}
    controls: dict[str, Judgement] = {}
    for judgement in judgements:
        controls.setdefault(judgement.control, judgement)
    known = {GOAL, *compared, *listed}
    strays = [name for name in controls if name not in known]
    if not strays:
        return judgements
    stray = strays[0]
    fault = f"{quote(stray)} is neither the goal nor a compared element or cluster."
    place = controls[stray].place(CONTROL)
    if GOAL not in controls and len(strays) == 1:
        remarks.warnings.append(
            f"{place}: {fault} Nothing else is the goal, so it is read as that. Write “goal” "
            "there to confirm it."
        )
        return [replace(j, control=GOAL) if j.control == stray else j for j in judgements]
    if GOAL not in controls and not listed and compared <= set(controls):
        # In a network where every element passes its weight on, the start hardly matters.
        remarks.warnings.append(
            f"{place}: {listing(list(map(quote, strays)))} are neither the goal nor compared "
            "elements, so they have no priority. Check their spelling."
        )
        return judgements
    raise located(
        place,
        f"{fault}{suggestion(stray, sorted(known))} Write “goal” or an element's name, or "
        "compare it with the others so that it has a weight.",
    )
