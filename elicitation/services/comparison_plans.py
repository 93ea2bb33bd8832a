"""Working out what importing a file of comparisons would do, and saying so. Nothing is stored."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator

from elicitation.files.judgements import CONTROL, RATIO, Remarks
from elicitation.files.staging import (
    ExpertLine,
    MatchLine,
    PriorityLine,
    RoundingLine,
    Staged,
    StagedResponse,
)
from elicitation.methods.anp import Comparison, run_anp
from elicitation.services.comparison_matching import Answer, Design, describe, read_answers
from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.source import Source
from likelypath.text import counted, fold, listing
from surveys.kinds import COMPARISON
from surveys.kinds.items import Group
from surveys.kinds.pairs import key_of
from surveys.methods.packing import with_code
from surveys.models import Question, Questionnaire, Response
from surveys.services.recognition import Earlier, Marks, keyed

_MOST_LINES = 200


def require_comparisons(questionnaire: Questionnaire) -> None:
    if questionnaire.kind != COMPARISON.name:
        raise InputError(
            "This questionnaire does not compare events in pairs. Choose that under “Ratings or "
            "comparisons” first, or import ratings as responses."
        )


def basis_of(questionnaire: Questionnaire) -> str:
    """Experts who answer by their links meanwhile change nothing that a plan rests on."""
    imported = questionnaire.responses.filter(expert__invitation=None).count()
    return f"{questionnaire.cache_key} {questionnaire.round_number} {imported}"


def plan_import(questionnaire: Questionnaire, source: Source, simulated: bool) -> Staged:
    require_comparisons(questionnaire)
    basis = basis_of(questionnaire)
    slots = {str(pair): pair.slot for pair in questionnaire.pairs.all()}
    if not slots:
        raise InputError("The study has nothing to compare yet. Add its questions first.")
    design, remarks = Design(questionnaire), Remarks()
    answers = read_answers(source, design, remarks)
    if not answers:
        raise located(source.name, "No two elements are compared. Add a comparison.")
    new_pairs = [code for code in dict.fromkeys(a.item.code for a in answers) if code not in slots]
    slots |= {code: slot for slot, code in enumerate(new_pairs, start=questionnaire.slots_used)}
    limits.QUESTIONS.check(len(slots), f"With this file there are {len(slots):,} comparisons")
    by_expert: dict[str, list[Answer]] = {}
    for answer in answers:
        by_expert.setdefault(fold(answer.judgement.expert), []).append(answer)
    experts = list(by_expert.values())
    rounded = [answer for answer in answers if answer.is_rounded]
    rounded.sort(key=lambda answer: -abs(math.log(answer.ratio / answer.stored)))
    staged = Staged(
        name=source.name,
        simulated=simulated,
        basis=basis,
        new_pairs=new_pairs,
        responses=[],
        recognised=[],
        repeated=0,
        rounded=len(rounded),
        notes=remarks.notes[:_MOST_LINES],
        warnings=remarks.warnings[:_MOST_LINES],
        experts=[],
        matches=[
            MatchLine(written=written, element=describe(element))
            for (written, _), element in design.matched.items()
        ],
        roundings=[_rounding(answer) for answer in rounded[:_MOST_LINES]],
        priorities=[],
    )
    marks = list(_marks(questionnaire, source, experts, slots))
    _recognise(staged, Earlier(questionnaire), experts, marks)
    added = sum(response["earlier"] is None for response in staged["responses"])
    limits.EXPERTS.check(questionnaire.experts.count() + added)
    gaps = list(_gaps(design, answers))
    if not gaps:
        _add_priorities(staged, design, answers)
    if staged["responses"]:
        staged["warnings"] += _changes(staged, gaps)
    return staged


def _marks(
    questionnaire: Questionnaire, source: Source, experts: list[list[Answer]], slots: dict[str, int]
) -> Iterator[Marks]:
    digest, twins = hashlib.sha256(source.content).hexdigest(), Counter[str]()
    for answers in experts:
        first, packed = answers[0].judgement, ""
        for answer in answers:
            packed = with_code(packed, slots[answer.item.code], answer.code)
            if answer.judgement.weight != first.weight:
                raise answer.judgement.error(
                    "weight",
                    f"This expert has another weight in row {first.row}, and a response has only "
                    "one. Make them equal, or tell the experts apart in a column named expert.",
                )
        name = fold(first.expert) if first.is_named else ""
        content = keyed(questionnaire, name, packed)
        twins[content] += 1
        yield Marks(
            expert=name and keyed(questionnaire, name),
            also="",
            content=f"{content}-{twins[content]}",
            place=keyed(questionnaire, digest, content, twins[content]),
            answers=packed,
            levels={},
            weight=first.weight,
        )


def _staged_response(marks: Marks, earlier: Response | None) -> StagedResponse:
    return StagedResponse(
        answers=marks.answers,
        weight=marks.weight,
        expert=marks.expert,
        content=marks.content,
        place=marks.place,
        earlier=earlier.pk if earlier else None,
    )


def _recognise(
    staged: Staged, earlier: Earlier, experts: list[list[Answer]], all_marks: list[Marks]
) -> None:
    """Sort the file's experts into those imported before, those who revise, and new ones."""
    repeats = {i: same for i, marks in enumerate(all_marks) if (same := earlier.repeated_by(marks))}
    alike = earlier.lookalikes({i: m for i, m in enumerate(all_marks) if i not in repeats})
    if alike.are_the_same:
        repeats |= alike.responses
        staged["recognised"] = [
            _staged_response(all_marks[i], alike.responses[i]) for i in sorted(alike.unmistakable)
        ]
    known_answers = {response.answers for response in earlier.responses}
    doubts = Counter[str]()
    for index, marks in enumerate(all_marks):
        found = earlier.find(marks)
        if same := repeats.get(index):
            outcome = f"Left out: imported before, as {same.expert}"
            doubts[_REWEIGHTED] += marks.weight not in (None, same.weight)
            doubts[_TAKEN_FOR_EARLIER] += not marks.expert or index in alike.responses
        elif found and found.round_number < earlier.round_number:
            outcome = f"Revises the answers of {found.expert}, and keeps those that it leaves out"
            staged["responses"].append(_staged_response(marks, found))
            doubts[_RETURNS] += earlier.is_a_return(marks)
        else:
            outcome = "A new response"
            staged["responses"].append(_staged_response(marks, None))
            doubts[_NAMESAKES] += found is not None
            doubts[_TWINS] += marks.answers in known_answers
            doubts[_STRANGERS] += bool(earlier.responses) and found is None
        if index < _MOST_LINES:
            place, count = experts[index][0].judgement.place(CONTROL), len(experts[index])
            line = ExpertLine(place=place, comparisons=count, weight=marks.weight, outcome=outcome)
            staged["experts"].append(line)
    staged["repeated"] = len(repeats)
    staged["warnings"] += [doubt.format(count) for doubt, count in doubts.items() if count]


_REWEIGHTED = "Experts imported before have other weights now ({}). The old weights stay."
_TAKEN_FOR_EARLIER = (
    "Experts who are known only by their answers ({}) are taken for earlier ones who gave the "
    "same. To count one as another person, name them: “Expert 7” above a matrix, or in a column "
    "named expert."
)
_RETURNS = (
    "Some experts ({}) go back to an earlier round's answers. If this is that round's file, do "
    "not import it: it would undo the later rounds."
)
_NAMESAKES = (
    "Experts with new answers ({}) bear the name of one imported in this round. They count as "
    "further experts: if they are corrections, exclude the earlier responses."
)
_TWINS = "New experts ({}) have just the same answers as earlier ones, and would count again."
_STRANGERS = (
    "Experts who match none imported before ({}) count as further experts. Check that they are "
    "other people."
)


def _as_ratio(ratio: float) -> str:
    if ratio < 1 and math.isclose(1 / ratio, round(1 / ratio)):
        return f"1/{1 / ratio:.0f}"
    return f"{ratio:.7g}"


def _rounding(answer: Answer) -> RoundingLine:
    """The way round that the file has it."""
    judgement, stored = answer.judgement, answer.stored
    if answer.ratio != judgement.ratio:
        stored = 1 / stored
    return RoundingLine(
        place=judgement.place(RATIO),
        pair=f"{judgement.first} : {judgement.second}",
        written=_as_ratio(judgement.ratio),
        stored=_as_ratio(stored),
    )


def _gaps(design: Design, answers: list[Answer]) -> Iterator[str]:
    """The elements that the questionnaire asks about, and the file never compares."""
    compared = {(a.item.group, e) for a in answers for e in (a.item.first, a.item.second)}
    for group, elements in design.groups:
        for element in elements:
            if len(elements) > 1 and (group, element) not in compared:
                respect = f" with respect to {group.control}" if group.control else ""
                yield describe(element) + respect


def _changes(staged: Staged, gaps: list[str]) -> Iterator[str]:
    if staged["rounded"]:
        worst = staged["roundings"][0]
        yield (
            f"The site stores only Saaty's 17 steps, 1/9 to 9, so it rounds "
            f"{counted(staged['rounded'], 'ratio')}. The largest change is from "
            f"{worst['written']} to {worst['stored']}, in {worst['place']}. To keep them as "
            "they are written, use the command likelypath anp."
        )
    if staged["new_pairs"]:
        yield (
            f"The file compares {counted(len(staged['new_pairs']), 'pair')} that the questionnaire "
            "skips to save time. It gains them, and from then on asks every expert about them."
        )
    if gaps:
        yield (
            f"The file never compares {listing(gaps, most=6)}. There are no rates until some "
            "expert has."
        )


def _comparison(group: Group, first: str, second: str, ratio: float, weight: float) -> Comparison:
    return Comparison(key_of(group.control), first, second, ratio, weight, not group.section)


def _add_priorities(staged: Staged, design: Design, answers: list[Answer]) -> None:
    """Those of this file alone, from its own ratios and from the ones that would be stored."""
    events: dict[str, Question] = {}
    written, stored = [], []
    for group, elements in design.groups:
        events |= {key_of(e): e for e in elements if isinstance(e, Question)}
        if len(elements) == 1 and group.section:
            only = key_of(elements[0])
            written.append(_comparison(group, only, only, 1, 1))
            stored.append(written[-1])
    for answer in answers:
        item, weight = answer.item, answer.judgement.weight
        pair = (item.group, key_of(item.first), key_of(item.second))
        written.append(_comparison(*pair, answer.ratio, 1 if weight is None else weight))
        stored.append(_comparison(*pair, answer.stored, written[-1].weight))
    clusters = {key: key_of(event.section) for key, event in events.items()}
    try:
        before, after = (run_anp(given, clusters).priorities for given in (written, stored))
    except InputError:
        staged["warnings"].append(
            "By itself this file gives no priorities: its comparisons do not connect all the "
            "elements of each set, or their experts weigh nothing."
        )
        return
    staged["priorities"] = [
        PriorityLine(code=event.code, label=event.label, written=before[key], stored=after[key])
        for key, event in events.items()
        if key in before
    ]
