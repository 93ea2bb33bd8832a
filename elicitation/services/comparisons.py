"""From a pairwise questionnaire's answers to rates, by the ANP."""

import numpy as np

from elicitation.files.rate_sets import Consistency, Facts
from elicitation.methods.anp import (
    GOAL,
    Anchor,
    Comparison,
    Synthesis,
    priorities_as_rates,
    run_anp,
)
from elicitation.methods.records import RateRecord, count_unsure
from elicitation.methods.review import Settings
from elicitation.services.pooled import Pooled
from likelypath.errors import InputError
from surveys.kinds.items import Element, Group
from surveys.kinds.pairs import comparison_groups, pair_items
from surveys.methods.pairwise import RATIOS, contradiction
from surveys.methods.panel import BasePanel
from surveys.models import Question, Questionnaire

# For each group, the panel's column of each pair that an expert with a weight has compared.
Answered = dict[Group, dict[tuple[str, str], int]]

_LOG_RATIOS = np.log([1, *RATIOS])
_MOST_EXPERTS_CHECKED = 500


def _name(element: Element | None) -> str:
    """Codes and titles are each unique, and the prefixes keep them apart from each other."""
    if element is None:
        return GOAL
    return f"event {element}" if isinstance(element, Question) else f"section {element}"


def pool_comparisons(
    questionnaire: Questionnaire, panel: BasePanel, settings: Settings, anchor: Anchor | None
) -> Pooled:
    questions = list(questionnaire.ordered_questions())
    answered = _answered_pairs(questionnaire, panel)
    found = Synthesis({}, [])
    priorities: dict[str, float] = {}
    rates: dict[str, float] = {}
    warnings = []
    if panel.experts:
        comparisons = _mean_comparisons(panel, answered) + _lone_elements(questionnaire, answered)
        found = run_anp(comparisons, {_name(q): _name(q.section) for q in questions})
        priorities = {q.code: found.priorities.get(_name(q), 0.0) for q in questions}
        rates = priorities_as_rates(priorities, anchor)
        if anchor is None:
            warnings.append(
                "These are relative priorities, not rates: they sum to 1 however rare the events "
                "are. To get rates, give an event of known rate under Method."
            )
    records = [
        RateRecord(
            event=question.code,
            responses=_respondents(panel, answered, question),
            priority=priorities.get(question.code),
            rate=rates.get(question.code),
            flags="",
        )
        for question in questions
    ]
    count_unsure(records, _unsure_of(questionnaire, panel))
    matrices = [
        Consistency(
            control=matrix.control,
            cluster=matrix.cluster or "the sections",
            ratio=matrix.priorities.consistency_ratio,
            acceptable=matrix.is_consistent,
        )
        for matrix in found.matrices
        if len(matrix.priorities.weights) > 2
    ]
    if not all(matrix["acceptable"] for matrix in matrices):
        warnings.append("Some of the panel's comparisons are inconsistent: see the table below.")
    facts = Facts(
        unit=questionnaire.unit,
        matrices=matrices,
        anchor=anchor,
        inconsistent=_inconsistent(panel, answered),
    )
    return Pooled(records, facts, warnings=warnings)


def _answered_pairs(questionnaire: Questionnaire, panel: BasePanel) -> Answered:
    items = {item.code: item for item in pair_items(questionnaire)}
    answered: Answered = {}
    for column, code in enumerate(panel.events):
        item = items.get(code)
        if item and panel.scores[panel.codes[:, column] > 0].any():
            answered.setdefault(item.group, {})[_name(item.first), _name(item.second)] = column
    return answered


def _mean_comparisons(panel: BasePanel, answered: Answered) -> list[Comparison]:
    """The weighted geometric mean of each pair's ratios."""
    comparisons = []
    for group, pairs in answered.items():
        for (first, second), column in pairs.items():
            codes = panel.codes[:, column]
            mean = np.average(_LOG_RATIOS[codes], weights=panel.scores * (codes > 0))
            comparisons.append(
                Comparison(
                    _name(group.control),
                    first,
                    second,
                    float(np.exp(mean)),
                    of_clusters=not group.section,
                )
            )
    return comparisons


def _lone_elements(questionnaire: Questionnaire, answered: Answered) -> list[Comparison]:
    """A section's only event is compared with itself. Every other must have been compared."""
    comparisons = []
    for group, elements in comparison_groups(questionnaire):
        if len(elements) == 1 and group.section:
            only = _name(elements[0])
            comparisons.append(Comparison(_name(group.control), only, only, 1))
        elif len(elements) > 1:
            compared = {name for pair in answered.get(group, ()) for name in pair}
            # Leaving an element out would hand its share to the others, and raise their rates.
            if missing := [name for name in map(_name, elements) if name not in compared]:
                raise InputError(
                    f"No expert has yet compared {missing[0]} with respect to "
                    f"{_name(group.control)}, so there are no rates. They follow when one does."
                )
    return comparisons


def _respondents(panel: BasePanel, answered: Answered, question: Question) -> int:
    """Those who compared it; or for an event that is in no pair, all who compared anything."""
    name = _name(question)
    columns = [c for pairs in answered.values() for pair, c in pairs.items() if name in pair]
    codes = panel.codes[:, columns] if columns else panel.codes
    return int(codes.any(axis=1).sum())


def _unsure_of(questionnaire: Questionnaire, panel: BasePanel) -> set[tuple[str, str]]:
    """Each expert and event where the expert could not judge one of the event's pairs."""
    if not panel.unsure:
        return set()
    pairs = {item.code: (item.first, item.second) for item in pair_items(questionnaire)}
    return {
        (expert, element.code)
        for expert, code in panel.unsure
        for element in pairs.get(code, ())
        if isinstance(element, Question)
    }


def _inconsistent(panel: BasePanel, answered: Answered) -> list[str]:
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
