"""An estimate's question as JSON, for a waiting import and for a rate set's inputs."""

from typing import TypedDict

from surveys.methods.estimates import ESTIMATE_SCALES, EstimateQuestion


class StoredQuestion(TypedDict):
    code: str
    label: str
    unit: str
    scale: str
    known: float | None
    quantity: str
    is_rate: bool
    section: str


def dump_question(question: EstimateQuestion) -> StoredQuestion:
    return StoredQuestion(
        code=question.code,
        label=question.label,
        unit=question.unit,
        scale=question.scale.name,
        known=question.known,
        quantity=question.quantity,
        is_rate=question.is_rate,
        section=question.section,
    )


def load_question(stored: StoredQuestion) -> EstimateQuestion:
    return EstimateQuestion(
        stored["code"],
        label=stored["label"],
        unit=stored["unit"],
        scale=ESTIMATE_SCALES[stored["scale"]],
        known=stored["known"],
        quantity=stored["quantity"],
        is_rate=stored["is_rate"],
        section=stored["section"],
    )
