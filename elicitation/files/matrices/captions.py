"""Whose a matrix is and what it is with respect to, by its corner, titles and sheet."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import combinations

from elicitation.files.judgements import Remarks
from elicitation.files.matrices.cells import Cell
from elicitation.files.matrices.layout import Block
from elicitation.files.matrices.margins import is_summary
from elicitation.methods.anp import GOAL
from likelypath.errors import located
from likelypath.tables.numbers import parse_number
from likelypath.text import fold, listing, quote, squash

_EXPERT = re.compile(
    r"(?:\b(?:expert|respondent|participant|panell?ist|judge|assessor|decision[- ]maker|dm)"
    r"(?![a-z])|专家)\s*(?:no\.?|#)?\s*(?:\d+|[a-z]\b|[ivx]+\b|:[^,;(]+?(?=$|[,;(]| - | weight))"
)
_WEIGHT = re.compile(r"(?:\bweight|权重)\s*[:=]?\s*(\d[\d.,/]*(?<=\d)%?)")
_NUMBERING = re.compile(r"(?:\b(?:table|tab\.|matrix|sheet|step|level|round)|表)\s*[a-z]?[\d.]+")
_RESPECT = re.compile(r"(?:with respect to|with regard to|\bw\.?r\.?t\b\.?)[\s:]*(?:the )?(.+)")
_GOAL = re.compile(r"\b(?:goal|objective)\b|目标")
_ROUND = re.compile(r"\bround\s*(\d+)|第\s*(\w)\s*轮")
_POOLED = re.compile(r"\b(?:aggregat|combined|consolidated|pooled|average|mean\b|consensus|group$)")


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


def name_controls(matrices: list[Captioned], listed: Iterable[str]) -> None:
    """``listed`` are the elements and clusters that are known from outside the file."""
    names = {fold(name): name for m in matrices for name in m.block.rows}
    names |= {fold(name): name for name in listed}
    for matrix in matrices:
        if control := _control_of(matrix, names):
            matrix.control, matrix.is_stated = control, True
        else:
            _refuse_misspelt(matrix, names)


def _bare(caption: str) -> str:
    """Without the words that number the table or its expert."""
    for pattern in (_WEIGHT, _EXPERT, _NUMBERING):
        caption = pattern.sub(" ", caption)
    return caption.strip(" .,;:-–—_()[]“”\"'")


def _control_of(matrix: Captioned, names: dict[str, str]) -> str:
    own = set(map(fold, matrix.block.rows))
    for caption in matrix.captions:
        if caption in names:
            return names[caption]
        bare = _bare(caption)
        if stated := _RESPECT.search(bare):
            bare = _bare(stated[1])
        if bare in names:
            return names[bare]
        if _GOAL.search(bare):
            return GOAL
        others = [key for key in names if stated or key not in own]
        mentioned = _mentioned(bare, others)
        if len(mentioned) == 1 or (mentioned and stated):
            return names[mentioned[0]]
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
    corner = _bare(fold(matrix.block.corner))
    if corner and (alike := get_close_matches(squash(corner), others, n=1, cutoff=0.75)):
        raise located(
            matrix.block.place,
            f"{quote(matrix.block.corner)} is neither the goal nor a compared element or cluster. "
            f"Is it {quote(others[alike[0]])}? Write that in the corner, or write “goal”.",
        )


def name_experts(matrices: list[Captioned], remarks: Remarks) -> list[Captioned]:
    """Gives the matrices that count. Those that compare the same pair are different experts'."""
    _refuse_rounds(matrices)
    matrices = _without_pooled(matrices, remarks)
    previous = None
    for matrix in matrices:
        _read_expert(matrix, previous)
        previous = matrix
    unnamed = [matrix for matrix in matrices if not matrix.is_named]
    if _most_repeats(unnamed, lambda matrix: "") > 1:
        _tell_apart(unnamed)
    if unnamed and len({matrix.expert for matrix in matrices}) > 1:
        remarks.warnings.append(
            f"Matrices that no title gives to an expert are read as the work of "
            f"{len({matrix.expert for matrix in unnamed})} in all: "
            f"{listing([matrix.block.place for matrix in unnamed], most=4)}. If they are with "
            "respect to different elements, name each element in its corner. If one is a copy or "
            "a summary, delete it or choose a sheet. Titles such as “Expert 2” confirm the guess."
        )
    weightless = [matrix for matrix in matrices if matrix.weight is None]
    if 0 < len(weightless) < len(matrices):
        message = "Other matrices have a weight in their title. Give every expert one, or none."
        raise located(weightless[0].block.place, message)
    return matrices


def _read_expert(matrix: Captioned, previous: Captioned | None) -> None:
    """A title that names an expert holds down to the next one in its sheet."""
    for caption in matrix.captions:
        if not matrix.is_named and (named := _EXPERT.search(caption)):
            matrix.expert, matrix.is_named = squash(named[0]), True
        weight = _WEIGHT.search(caption)
        if weight and matrix.weight is None and (_EXPERT.search(caption) or weight[0] == caption):
            matrix.weight = parse_number(weight[1])
    if previous is None or previous.block.grid is not matrix.block.grid:
        return
    if not matrix.is_named:
        matrix.expert, matrix.is_named = previous.expert, previous.is_named
    if matrix.weight is None and matrix.is_named and matrix.expert == previous.expert:
        matrix.weight = previous.weight


def _most_repeats(matrices: list[Captioned], label: Callable[[Captioned], str]) -> int:
    counts = Counter((label(matrix), pair) for matrix in matrices for pair in matrix.pairs)
    return max(counts.values(), default=0)


def _nearest_title(matrix: Captioned) -> str:
    titles = (title for title in matrix.block.titles if not is_summary(title))
    return next(titles, "")


def _tell_apart(matrices: list[Captioned]) -> None:
    """By the kind of caption that separates them, or else by their order."""
    fewest = _most_repeats(matrices, lambda matrix: "")
    labels: list[Callable[[Captioned], str]] = [
        lambda matrix: matrix.block.grid.title,
        _nearest_title,
        lambda matrix: matrix.block.corner,
    ]
    for label in labels:
        experts = len(set(map(label, matrices)))
        is_plausible = experts == fewest or experts < len(matrices)
        if is_plausible and _most_repeats(matrices, label) == 1:
            for matrix in matrices:
                matrix.expert = fold(label(matrix))
                matrix.is_named = bool(_bare(matrix.expert))
            return
    seen = Counter[tuple[str, ...]]()
    for matrix in matrices:
        pairs = matrix.pairs
        turn = max(seen[pair] for pair in pairs) + 1
        matrix.expert = f"#{turn}"
        for pair in pairs:
            seen[pair] = turn


def _refuse_rounds(matrices: list[Captioned]) -> None:
    rounds: dict[str, Captioned] = {}
    for matrix in matrices:
        if found := next(filter(None, map(_ROUND.search, matrix.captions)), None):
            rounds.setdefault(found[1] or found[2], matrix)
    if len(rounds) > 1:
        places = "; ".join(matrix.block.place for matrix in rounds.values())
        raise located(
            "",
            f"The matrices are of different rounds ({places}), which must not be pooled. Choose "
            "one round's sheet with --sheet or under Sheet, or save each round as its own file.",
        )


def _is_pooled(matrix: Captioned) -> bool:
    if any(map(_EXPERT.search, matrix.captions[:2])):
        return False
    control = fold(matrix.control)
    captions = (caption.replace(control, "") for caption in matrix.captions)
    return any(_POOLED.search(c) for c in captions if not re.search(r"\d[.,]\d", c))


def _without_pooled(matrices: list[Captioned], remarks: Remarks) -> list[Captioned]:
    """The panel's own mean would count its experts twice."""
    single = {pair for matrix in matrices if not _is_pooled(matrix) for pair in matrix.pairs}
    kept = []
    for matrix in matrices:
        if _is_pooled(matrix) and matrix.pairs <= single:
            remarks.warnings.append(
                f"{matrix.block.place}: By its title this matrix pools the others, so it is left "
                "out. If it is one expert's, give it a title such as “Expert 3”."
            )
        else:
            kept.append(matrix)
    return kept
