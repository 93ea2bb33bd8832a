"""A panel's answers as tables that the importers read back. They hold no comments or reasons."""

import math
from collections.abc import Sequence

from likelypath.tables.writing import Cell, csv_bytes
from surveys.files.estimates.meanings import value_cell
from surveys.files.no_response import UNSURE_TEXT
from surveys.files.question_designs import OTHER
from surveys.methods.estimates import EstimateQuestion, Estimates
from surveys.methods.panel import Panel


def _table(header: list[str], rows: list[tuple[bool, list[Cell]]], title: str, mark: str) -> bytes:
    """Each row comes with whether its expert is simulated, which ``mark`` says under ``title``."""
    if not any(is_simulated for is_simulated, _ in rows):
        return csv_bytes(header, (row for _, row in rows))
    marked = ([*row, mark if is_simulated else ""] for is_simulated, row in rows)
    return csv_bytes([*header, title], marked)


def _simulated(marks: Sequence[bool], experts: Sequence[str]) -> Sequence[bool]:
    return marks or [False] * len(experts)


def write_ratings(panel: Panel) -> bytes:
    """A row for each expert, with their answers in words."""
    words = ["", *(term.label for term in panel.scale.terms)]
    simulated = _simulated(panel.simulated, panel.experts)
    rows = []
    for index, expert in enumerate(panel.experts):
        row: list[Cell] = [expert, float(panel.scores[index])]
        for event, code in zip(panel.events, panel.codes[index].tolist(), strict=True):
            row.append(UNSURE_TEXT if (expert, event) in panel.unsure else words[code])
        rows.append((simulated[index], row))
    return _table(
        ["expert", "weight" if panel.given_weights else "score", *panel.events],
        rows,
        "note",
        "simulated data",
    )


def write_estimates(estimates: Estimates) -> bytes:
    """A row for each answer."""
    simulated = _simulated(estimates.simulated, estimates.experts)
    rows: list[tuple[bool, list[Cell]]] = []
    for index, expert in enumerate(estimates.experts):
        for question, values in zip(
            estimates.questions, estimates.values[index].tolist(), strict=True
        ):
            code = question.code
            if (expert, code) in estimates.unsure:
                rows.append((simulated[index], [expert, code, *[UNSURE_TEXT] * len(values)]))
            elif not math.isnan(values[0]):
                cells = [value_cell(value, question) for value in values]
                rows.append((simulated[index], [expert, code, *cells]))
    levels = [f"{100 * level:.12g}%" for level in estimates.levels]
    return _table(["expert", "question", *levels], rows, "simulated", "yes")


def write_estimate_questions(questions: Sequence[EstimateQuestion], true_values: bool) -> bytes:
    header = ["question", "section", "label", "unit", "scale", "quantity"]
    if true_values:
        header.append("known")
    rows = []
    for q in questions:
        quantity = q.quantity if q.is_rate else OTHER
        known = value_cell(q.known, q)
        row: list[Cell] = [q.code, q.section, q.label, q.unit, q.scale.name, quantity, known]
        rows.append(row[: len(header)])
    return csv_bytes(header, rows)
