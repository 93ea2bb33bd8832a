"""From a pairwise questionnaire's answers to rates, by the ANP."""

from typing import Any

import numpy as np

from elicitation.methods.anp import GOAL, Comparison, priorities_as_rates, run_anp
from elicitation.methods.review import Record
from likelypath.errors import InputError
from surveys.methods.pairwise import RATIOS, contradiction
from surveys.methods.panel import Panel
from surveys.models import Question, Questionnaire
from surveys.services.items import Element, Group, comparison_groups, items_of

_LOG_RATIOS = np.log([1, *RATIOS])
_MOST_EXPERTS_CHECKED = 500


def _name(element: Element | None) -> str:
    """Codes and titles are each unique, and the prefixes keep them apart from each other."""
    if element is None:
        return GOAL
    return f"event {element}" if isinstance(element, Question) else f"section {element}"


def pairwise_rates(
    questionnaire: Questionnaire, panel: Panel, anchor: tuple[str, float] | None
) -> tuple[list[Record], dict[str, Any], list[str]]:
    """A record for each event, the consistency of the comparisons, and warnings."""
    items = {item.code: item for item in items_of(questionnaire)}
    answered: dict[Group, dict[tuple[str, str], int]] = {}
    comparisons = []
    for column, code in enumerate(panel.events):
        item, weights = items.get(code), panel.scores * (panel.codes[:, column] > 0)
        if item and weights.any():
            pair = _name(item.first), _name(item.second)
            answered.setdefault(item.group, {})[pair] = column
            ratio = float(np.exp(np.average(_LOG_RATIOS[panel.codes[:, column]], weights=weights)))
            comparisons.append(
                Comparison(_name(item.group.control), *pair, ratio, 1, not item.group.section)
            )
    for group, elements in comparison_groups(questionnaire):
        if len(elements) == 1 and group.section:
            only = _name(elements[0])
            comparisons.append(Comparison(_name(group.control), only, only, 1))
        elif len(elements) > 1 and panel.experts:
            compared = {name for pair in answered.get(group, ()) for name in pair}
            # Leaving an element out would hand its share to the others, and raise their rates.
            if missing := [
                _name(element) for element in elements if _name(element) not in compared
            ]:
                raise InputError(
                    f"No expert has yet compared {missing[0]} with respect to "
                    f"{_name(group.control)}, so there are no rates. They follow when one does."
                )

    questions = list(questionnaire.ordered_questions())
    found = (
        run_anp(comparisons, {_name(q): _name(q.section) for q in questions})
        if panel.experts
        else None
    )
    priorities = {q.code: found.priorities.get(_name(q), 0.0) for q in questions} if found else {}
    rates = priorities_as_rates(priorities, anchor) if found else {}
    records = []
    for question in questions:
        columns = [
            c for pairs in answered.values() for pair, c in pairs.items() if _name(question) in pair
        ]
        experts = int(panel.codes[:, columns or slice(None)].any(axis=1).sum())
        records.append(
            {
                "event": question.code,
                "responses": experts,
                "priority": priorities.get(question.code),
                "rate": rates.get(question.code),
                "flags": "",
            }
        )
    matrices = [
        {
            "control": m.control,
            "cluster": m.cluster or "the sections",
            "ratio": m.priorities.consistency_ratio,
            "acceptable": m.is_consistent,
        }
        for m in (found.matrices if found else ())
        if len(m.priorities.weights) > 2
    ]
    warnings = []
    if found and anchor is None:
        warnings.append(
            "These are relative priorities, not rates: they sum to 1 however rare the events are. "
            "To get rates, give an event of known rate under Method."
        )
    if not all(matrix["acceptable"] for matrix in matrices):
        warnings.append("Some of the panel's comparisons are inconsistent: see the table below.")
    facts = {"matrices": matrices, "anchor": anchor, "inconsistent": _inconsistent(panel, answered)}
    return records, facts, warnings


def _inconsistent(panel: Panel, answered: dict[Group, dict[tuple[str, str], int]]) -> list[str]:
    """The experts whose own answers contradict each other, unless the panel is very large."""
    if len(panel.experts) > _MOST_EXPERTS_CHECKED:
        return []
    return [
        expert
        for expert, codes in zip(panel.experts, panel.codes.tolist(), strict=True)
        if any(
            contradiction({pair: RATIOS[codes[c] - 1] for pair, c in pairs.items() if codes[c]})
            for pairs in answered.values()
        )
    ]
