"""Whose each matrix is. Matrices that compare the same pair are different experts' work."""

import re
from collections import Counter
from collections.abc import Callable

from elicitation.files.judgements import Remarks
from elicitation.files.matrices.captions import EXPERT, Captioned, bare_words
from elicitation.files.matrices.layout import Grid
from elicitation.files.matrices.margins import mentions_summary
from likelypath.errors import located
from likelypath.tables.numbers import parse_number, weight_in_title
from likelypath.text import fold, listing, squash

_ROUND = re.compile(r"\bround\s*(\d+)|第\s*(\w)\s*轮")
_POOLED = re.compile(r"\b(?:aggregat|combined|consolidated|pooled|average|mean\b|consensus|group$)")


def name_experts(matrices: list[Captioned], remarks: Remarks) -> list[Captioned]:
    """Gives the matrices that count."""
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


def note_equal_weights(matrices: list[Captioned], grids: list[Grid], remarks: Remarks) -> None:
    """It is a warning where a number stands beside an expert's name, as a weight would."""
    if len({matrix.expert for matrix in matrices}) == 1 or matrices[0].weight is not None:
        return
    text = "The experts weigh equally. To weigh them, use titles such as “Expert 2 (weight 0.4)”."
    for grid in grids:
        for row, cells in enumerate(grid.rows):
            for column, cell in enumerate(cells):
                if not EXPERT.search(fold(cell)):
                    continue
                beside = grid.cell(row, column + 1) + " " + grid.cell(row + 1, column)
                if re.search(r"(?:^| )(?:0?[.,]\d+|[\d.]+%)(?: |$)", beside):
                    place = grid.place(row, column)
                    remarks.warnings.append(f"{place}: No weight is read from here. {text}")
                    return
    remarks.notes.append(text)


def _read_expert(matrix: Captioned, previous: Captioned | None) -> None:
    """A title that names an expert holds down to the next one in its sheet."""
    for caption in matrix.captions:
        if not matrix.is_named and (named := EXPERT.search(caption)):
            matrix.expert, matrix.is_named = squash(named[0]), True
        weight, rest = weight_in_title(caption)
        if weight and matrix.weight is None and (EXPERT.search(caption) or not rest):
            matrix.weight = parse_number(weight)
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
    titles = (title for title in matrix.block.titles if not mentions_summary(title))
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
                matrix.is_named = bool(bare_words(matrix.expert))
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
    if any(map(EXPERT.search, matrix.captions[:2])):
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
