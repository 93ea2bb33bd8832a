"""For each question, how many experts answered it, could not judge it, or skipped it."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from surveys.kinds.items import Item
from surveys.methods.packing import unpack, unsure_slots
from surveys.models import Questionnaire
from surveys.services.panels import counted_responses

_ROWS_AT_ONCE = 2_000


class Tally(NamedTuple):
    item: Item
    answered: int
    unsure: int
    skipped: int
    reasons: int


def tally_answers(
    questionnaire: Questionnaire, items: Sequence[Item], round_number: int = 0
) -> list[Tally]:
    """Of the responses that count at the end of a round."""
    responses = counted_responses(questionnaire, round_number)
    rows = responses.values_list("answers", "estimates", "reasons").iterator()
    slots, experts = [item.slot for item in items], 0
    coded = np.zeros(len(slots), dtype=int)
    estimated, unsure, reasoned = Counter[int](), Counter[int](), Counter[int]()
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        experts += len(batch)
        coded += (unpack([row[0] for row in batch], slots) > 0).sum(axis=0)
        for answers, estimates, reasons in batch:
            declined = unsure_slots(answers)
            whole = {int(slot) for slot, estimate in estimates.items() if "values" in estimate}
            unsure.update(declined)
            estimated.update(whole.difference(declined))
            reasoned.update(map(int, reasons))
    tallies = []
    for item, count in zip(items, coded.tolist(), strict=True):
        answered, declining = count + estimated[item.slot], unsure[item.slot]
        skipped = experts - answered - declining
        tallies.append(Tally(item, answered, declining, skipped, reasoned[item.slot]))
    return tallies
