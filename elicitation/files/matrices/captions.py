"""A matrix's corner, titles and sheet, and what they say that it is with respect to."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import combinations

from elicitation.files.judgements import Remarks
from elicitation.files.matrices.cells import Cell
from elicitation.files.matrices.layout import Block
from elicitation.methods.anp import GOAL
from likelypath.errors import located
from likelypath.tables.numbers import weight_in_title
from likelypath.text import fold, quote, squash

EXPERT = re.compile(
    r"(?:\b(?:expert|respondent|participant|panell?ist|judge|assessor|decision[- ]maker|dm)"
    r"(?![a-z])|专家)\s*(?:no\.?|#)?\s*(?:\d+|[a-z]\b|[ivx]+\b|:[^,;(]+?(?=$|[,;(]| - | weight))"
)
_NUMBERING = re.compile(r"(?:\b(?:table|tab\.|matrix|sheet|step|level|round)|表)\s*[a-z]?[\d.]+")
_RESPECT = re.compile(r"(?:with respect to|with regard to|\bw\.?r\.?t\b\.?)[\s:]*(?:the )?(.+)")
_GOAL = re.compile(r"\b(?:goal|objective)\b|目标")
_GOAL_FIRST = re.compile(r"(?:(?:the|overall|main) )*goal\b")


@dataclass
class Captioned:
    """``is_stated`` is false where the control is the goal only because nothing names another."""

    block: Block
    cells: list[Cell]
    control: str = GOAL
    is_stated: bool = False
    expert: str = ""
    is_named: bool = False
    weight: float | None = None

    @property
    def captions(self) -> list[str]:
        """Nearest first."""
        texts = (self.block.corner, *self.block.titles, self.block.grid.title)
        return [fold(text) for text in texts if text]

    @property
    def pairs(self) -> set[tuple[str, ...]]:
        names = sorted(map(fold, self.block.rows))
        return {(fold(self.control), *pair) for pair in combinations(names, 2)}


def name_controls(matrices: list[Captioned], listed: Iterable[str], remarks: Remarks) -> None:
    """``listed`` are the elements and clusters that are known from outside the file."""
    names = {fold(name): name for m in matrices for name in m.block.rows}
    names |= {fold(name): name for name in listed}
    for matrix in matrices:
        if control := _control_of(matrix, names):
            matrix.control, matrix.is_stated = control, True
        else:
            _refuse_misspelt(matrix, names)
    if all(fold(matrix.control) in names for matrix in matrices):
        # A title or a sheet may bear an element's name by chance, and so take the goal away.
        guessed = [m for m in matrices if fold(m.control) not in fold(m.block.corner)]
        for matrix in guessed[:1]:
            remarks.warnings.append(
                f"{matrix.block.place}: By its title or its sheet's name, this matrix is read as "
                f"being with respect to {quote(matrix.control)}, and none to the goal. To "
                "overrule or confirm that, write “goal” or the element's name in each corner."
            )


def bare_words(caption: str) -> str:
    """Without the words that number the table or its expert."""
    caption = weight_in_title(caption)[1]
    for pattern in (EXPERT, _NUMBERING):
        caption = pattern.sub(" ", caption)
    return caption.strip(" .,;:-–—_()[]“”\"'")


def _control_of(matrix: Captioned, names: dict[str, str]) -> str:
    own = set(map(fold, matrix.block.rows))
    for caption in matrix.captions:
        if caption in names:
            return names[caption]
        bare = bare_words(caption)
        if stated := _RESPECT.search(bare):
            bare = bare_words(stated[1])
        if bare in names:
            return names[bare]
        if _GOAL_FIRST.match(bare):
            return GOAL
        others = [key for key in names if stated or key not in own]
        mentioned = _mentioned(bare, others)
        if len(mentioned) == 1 or (mentioned and stated):
            return names[mentioned[0]]
        if _GOAL.search(bare):
            return GOAL
        if stated:
            return bare
    return ""


def _mentioned(caption: str, keys: list[str]) -> list[str]:
    """In their order. A lone letter or a number could mean anything in a title."""
    found = [
        key
        for key in keys
        if len(key) > 1
        and not key.isdigit()
        and key in caption
        and re.search(rf"(?<![a-z0-9]){re.escape(key)}(?![a-z0-9])", caption)
    ]
    longest = [key for key in found if not any(key != other and key in other for other in found)]
    return sorted(longest, key=caption.index)


def _refuse_misspelt(matrix: Captioned, names: dict[str, str]) -> None:
    own = set(map(fold, matrix.block.rows))
    others = {squash(key): name for key, name in names.items() if key not in own}
    corner = bare_words(fold(matrix.block.corner))
    if corner and (alike := get_close_matches(squash(corner), others, n=1, cutoff=0.75)):
        raise located(
            matrix.block.place,
            f"{quote(matrix.block.corner)} is neither the goal nor a compared element or cluster. "
            f"Is it {quote(others[alike[0]])}? Write that in the corner, or write “goal”.",
        )
