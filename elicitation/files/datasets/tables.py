"""A dataset's tables, each with the meaning of its columns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from elicitation.methods.rates import event_weights
from elicitation.methods.records import RateRecord
from elicitation.methods.review import Settings
from likelypath.tables.writing import Cell, pick
from likelypath.text import squash
from surveys.files.questionnaires import question_row
from surveys.methods.criteria import DEFAULT_CRITERIA, FIELD, Criterion
from surveys.methods.panel import Panel

NO_RESPONSE = "NR"

_RATE_COLUMNS = {
    "event": ("string", "The question's code"),
    "responses": ("integer", "How many experts answered it"),
    **{corner: ("number", f"Corner {corner} of the pooled trapezoid") for corner in "abcd"},
    "possibility": ("number", "The pooled trapezoid's centre of area"),
    "rate": ("number", "The occurrence rate; blank if nobody answered"),
    "low": ("number", "The lower end of the rate's 90% interval; README.md gives the method"),
    "high": ("number", "The upper end"),
    "agreement": ("number", "The mean similarity between two respondents; 1 is unanimous"),
    "rate_without_one": ("number", "The rate without the one expert who moves it most"),
    "expert_left_out": ("string", "That expert"),
    "flags": ("string", "Any of below-target, split and measured"),
    "elicited_rate": ("number", "The experts' rate, even where a measured one stands in"),
    "source": ("string", "Where a measured rate comes from"),
    "annual": ("number", "The probability of at least one occurrence in a year"),
    "quantity": ("string", "What a model takes: probability (the rate), frequency or failure-rate"),
    "frequency_per_year": ("number", "Occurrences a year: rate × factor, or measured"),
    "failures_per_hour": ("number", "Failures an hour: rate × factor, or measured"),
    "factor": ("number", "What turns the rate and its interval into the quantity"),
    "conversion": ("string", "That sum in words, or what is missing for it"),
}


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    meaning: str


@dataclass(frozen=True)
class DataTable:
    name: str
    meaning: str
    columns: Sequence[Column]
    rows: Callable[[], Iterable[Sequence[Cell]]]

    @property
    def header(self) -> list[str]:
        return [column.name for column in self.columns]


_EXPERT = Column("expert", "string", "The expert's pseudonym")


def criterion_columns(criteria: Sequence[Criterion]) -> dict[str, Criterion]:
    """Each criterion under the name of its column in experts.csv."""
    standard = {criterion.key for criterion in DEFAULT_CRITERIA}
    return {
        c.key if c.key in standard else f"criterion{number}_{squash(c.label)}": c
        for number, c in enumerate(criteria, start=1)
    }


def dataset_tables(panel: Panel, settings: Settings, records: list[RateRecord]) -> list[DataTable]:
    def by_event(kind: str, meaning: str) -> list[Column]:
        return [_EXPERT, *(Column(event, kind, meaning) for event in panel.events)]

    def responses() -> Iterator[list[Cell]]:
        for expert, codes in zip(panel.experts, panel.codes, strict=True):
            yield [expert, *(code or NO_RESPONSE for code in codes.tolist())]

    def weights() -> Iterator[list[Cell]]:
        for expert, row in zip(panel.experts, event_weights(settings.weigh(panel)), strict=True):
            yield [expert, *row.tolist()]

    return [
        _experts(panel),
        DataTable(
            "responses",
            "Each expert's answers",
            by_event(
                "integer", f"The code of a term in scale.csv, or {NO_RESPONSE} for no response"
            ),
            responses,
        ),
        DataTable(
            "weights",
            "Each expert's weight for each event",
            by_event("number", "The expert's share among those who answered; 0 if they did not"),
            weights,
        ),
        DataTable(
            "rates",
            "The occurrence rates",
            [Column(key, *_RATE_COLUMNS[key]) for key in _RATE_COLUMNS if key in records[0]],
            lambda: (list(pick(record, _RATE_COLUMNS).values()) for record in records),
        ),
        _questionnaire(panel, settings),
        DataTable(
            "scale",
            "The terms that experts chose from",
            [
                Column("code", "integer", "The term's code in responses.csv"),
                Column("term", "string", "Its wording"),
                *(
                    Column(corner, "number", f"Corner {corner} of its trapezoid")
                    for corner in "abcd"
                ),
                Column("term_zh", "string", "Its wording in Chinese"),
            ],
            lambda: (
                [code, term.label, *map(float, term.trapezoid), term.label_zh]
                for code, term in enumerate(panel.scale.terms, start=1)
            ),
        ),
    ]


def _questionnaire(panel: Panel, settings: Settings) -> DataTable:
    columns = [
        Column("code", "string", "The event's code"),
        Column("section", "string", "Its section"),
        Column("label", "string", "Its wording"),
        Column("required", "string", "Whether experts had to answer it: yes or no"),
        Column("label_zh", "string", "Its wording in Chinese"),
        Column("section_zh", "string", "Its section in Chinese"),
    ]
    if settings.quantities:
        columns.append(Column("quantity", "string", "probability, frequency or failure-rate"))
    header = [column.name for column in columns]
    prompts = [replace(p, quantity=settings.quantity(p.code)) for p in panel.questions]
    return DataTable(
        "questionnaire",
        "The questions",
        columns,
        lambda: (question_row(prompt, header) for prompt in prompts),
    )


def _experts(panel: Panel) -> DataTable:
    columns: list[tuple[Column, Sequence[Cell]]] = [(_EXPERT, panel.experts)]
    if any(fields := panel.answers_to(FIELD)):
        meaning = "The professional field, which is not scored; Other if only one expert gave it"
        columns.append((Column(FIELD, "string", meaning), fields))
    for name, criterion in criterion_columns(panel.criteria).items():
        if any(levels := panel.answers_to(criterion.key)):
            scores = {level.label: _plain(level.score) for level in criterion.levels}
            columns.append((Column(name, "string", criterion.label), levels))
            columns.append(
                (Column(f"{name}_score", "number", "Its score"), list(map(scores.get, levels)))
            )
    if any(panel.simulated):
        marks = ["yes" if simulated else "no" for simulated in panel.simulated]
        columns.append((Column("simulated", "string", "Whether the expert is simulated"), marks))
    meaning = "The weight given to the expert" if panel.given_weights else "The total score"
    columns.append((Column("score", "number", meaning), list(map(_plain, panel.scores.tolist()))))
    return DataTable(
        "experts",
        "The panel",
        [column for column, _ in columns],
        lambda: zip(*(cells for _, cells in columns), strict=True),
    )


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number
