"""Putting a dataset's comparisons into a study that has its events."""

import math
from dataclasses import replace

import numpy as np
from django.contrib.auth.models import User

from elicitation.files.datasets.network import Compared, Network
from likelypath.errors import InputError
from likelypath.text import quote
from surveys.kinds import COMPARISON
from surveys.kinds.items import Element
from surveys.kinds.pairs import add_pairs, key_of, wanted_pairs
from surveys.methods.pairwise import RATIOS
from surveys.methods.panel import BasePanel
from surveys.models import Question, Questionnaire
from surveys.services import questionnaires
from surveys.services.changes import editing
from surveys.services.panels import adopt_panel


def adopt_comparisons(
    questionnaire: Questionnaire, user: User | None, experts: BasePanel, network: Network
) -> None:
    elements: dict[str, Element] = {}
    questions = {question.code: question for question in questionnaire.ordered_questions()}
    for event in network.events:
        elements[network.names.events[event.code]] = questions[event.code]
        elements[network.names.sections[event.section]] = questions[event.code].section
    influences: dict[int, set[int]] = {}
    for answer in network.answers:
        control, first = elements.get(answer.control), elements[answer.first]
        if isinstance(control, Question) and isinstance(first, Question):
            influences.setdefault(control.pk, set()).add(first.section_id)
    questionnaires.set_kind(questionnaire, user, COMPARISON, influences)

    given: dict[tuple[str, str], int] = {}
    for answer in network.answers:
        if answer.first != answer.second:
            pair, code = _as_stored(answer, elements)
            given[answer.expert, pair] = code
    pairs = dict.fromkeys(pair for _, pair in given)
    if not pairs.keys() <= {item.code for item in wanted_pairs(questionnaire, pairs)}:
        raise InputError(
            "Its clusters are compared in a way that a questionnaire does not ask. Use "
            "likelypath anp on its comparisons.csv instead."
        )
    with editing(questionnaire, user):  # An added pair stays only if it is answered by the end.
        stored = set(map(str, questionnaire.pairs.all()))
        add_pairs(questionnaire, [pair for pair in pairs if pair not in stored])
        questionnaire.save()
        codes = [[given.get((expert, pair), 0) for pair in pairs] for expert in experts.experts]
        unsure = frozenset(place for place, code in given.items() if not code)
        answers = np.array(codes, dtype=np.uint8)
        adopt_panel(
            questionnaire, replace(experts, events=tuple(pairs), codes=answers, unsure=unsure)
        )


def _as_stored(answer: Compared, elements: dict[str, Element]) -> tuple[str, int]:
    """The pair's code, which has the older element first, and the answer's: 0 if it is unsure."""
    first, second, ratio = elements[answer.first], elements[answer.second], answer.ratio
    if first.pk > second.pk:
        first, second, ratio = second, first, ratio and 1 / ratio
    pair = " ".join(map(key_of, (elements.get(answer.control), first, second)))
    if ratio is None:
        return pair, 0
    for code, step in enumerate(RATIOS, start=1):
        if math.isclose(ratio, step, rel_tol=1e-9):
            return pair, code
    raise InputError(
        f"{answer.expert} compares {quote(answer.first)} with {quote(answer.second)} as "
        f"{answer.ratio:.12g}, and the site stores only Saaty's 17 steps. To round them, add the "
        "questions to a pairwise study and import comparisons.csv on its Responses page."
    )
