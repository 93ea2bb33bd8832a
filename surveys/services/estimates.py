"""The estimates of the experts who count."""

import numpy as np

from surveys.methods.estimates import Estimates
from surveys.methods.packing import unsure_slots
from surveys.models import Questionnaire
from surveys.services.panels import counted_responses


def load_estimates(questionnaire: Questionnaire, round_number: int = 0) -> Estimates | None:
    """None if no question asks for an estimate. Its experts are ``load_panel``'s, in that order."""
    questions = [question for question in questionnaire.ordered_questions() if question.is_estimate]
    if not questions:
        return None
    responses = counted_responses(questionnaire, round_number).order_by("expert__number")
    rows = responses.values_list("expert__number", "expert__simulated", "answers", "estimates")
    columns = {question.slot: column for column, question in enumerate(questions)}
    experts, simulated, tables = [], [], []
    unsure: set[tuple[str, str]] = set()
    shape = (len(questions), len(questionnaire.levels))
    for number, is_simulated, answers, given in rows.iterator():
        table = np.full(shape, np.nan)
        for slot, estimate in given.items():
            if int(slot) in columns and "values" in estimate:
                table[columns[int(slot)]] = estimate["values"]
        for slot in unsure_slots(answers):
            if slot in columns:
                table[columns[slot]] = np.nan
                unsure.add((f"E{number}", questions[columns[slot]].code))
        experts.append(f"E{number}")
        simulated.append(is_simulated)
        tables.append(table)
    return Estimates(
        questions=tuple(question.as_estimate for question in questions),
        experts=tuple(experts),
        values=np.array(tables).reshape(len(experts), *shape),
        levels=questionnaire.levels,
        simulated=simulated,
        unsure=frozenset(unsure),
    )
