"""A dataset's tables, each with the meaning of its columns, and those that every dataset has."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from likelypath.tables.writing import Cell
from likelypath.text import squash
from surveys.methods.criteria import DEFAULT_CRITERIA, FIELD, Criterion
from surveys.methods.panel import BasePanel

NO_RESPONSE = "NR"
CANNOT_JUDGE = "cannot judge"


@dataclass(frozen=True)
class Column:
    """With ``has_signs``, some of its numbers end in %."""

    name: str
    type: str
    meaning: str
    has_signs: bool = False


@dataclass(frozen=True)
class DataTable:
    """The first ``key`` columns tell its rows apart. ``missing`` are words for no value."""

    name: str
    meaning: str
    columns: Sequence[Column]
    rows: Callable[[], Iterable[Sequence[Cell]]]
    key: int = 1
    missing: tuple[str, ...] = ()

    @property
    def file(self) -> str:
        return f"{self.name}.csv"

    @property
    def header(self) -> list[str]:
        return [column.name for column in self.columns]


EXPERT = Column("expert", "string", "The expert's pseudonym")
SIMULATED = Column("simulated", "string", "Whether the expert is simulated")


def criterion_columns(criteria: Sequence[Criterion]) -> dict[str, Criterion]:
    """Each criterion under the name of its column in experts.csv."""
    standard = {criterion.key for criterion in DEFAULT_CRITERIA}
    return {
        c.key if c.key in standard else f"criterion{number}_{squash(c.label)}": c
        for number, c in enumerate(criteria, start=1)
    }


def experts_table(panel: BasePanel, by_performance: bool) -> DataTable:
    columns: list[tuple[Column, Sequence[Cell]]] = [(EXPERT, panel.experts)]
    if any(fields := panel.answers_to(FIELD)):
        meaning = "The professional field, which is not scored; Other if only one expert gave it"
        columns.append((Column(FIELD, "string", meaning), fields))
    for name, criterion in criterion_columns(panel.criteria).items():
        if any(levels := panel.answers_to(criterion.key)):
            scores = {level.label: plain(level.score) for level in criterion.levels}
            columns.append((Column(name, "string", criterion.label), levels))
            columns.append(
                (Column(f"{name}_score", "number", "Its score"), list(map(scores.get, levels)))
            )
    if any(panel.simulated):
        marks = list(map(yes_or_no, panel.simulated))
        columns.append((SIMULATED, marks))
    meaning = "The weight given to the expert" if panel.given_weights else "The total score"
    if by_performance:
        meaning = "The expert's weight for the ratings, from their performance on the seeds"
    columns.append((Column("score", "number", meaning), list(map(plain, panel.scores.tolist()))))
    return DataTable(
        "experts",
        "The panel",
        [column for column, _ in columns],
        lambda: zip(*(cells for _, cells in columns), strict=True),
    )


def plain(number: float) -> float:
    return int(number) if number == int(number) else number


def yes_or_no(is_so: bool) -> str:
    return "yes" if is_so else "no"
