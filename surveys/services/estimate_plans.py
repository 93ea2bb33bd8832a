"""What importing estimates would do: which experts are new, which are known, which repeat."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from likelypath import limits
from likelypath.errors import InputError
from likelypath.text import counted, listing
from surveys.files.question_designs import describe_quantity
from surveys.files.staged_estimates import Preview, Staged, unstage_estimates
from surveys.methods.estimates import Estimates
from surveys.methods.packing import UNSURE, unsure_slots
from surveys.models import Questionnaire, Response
from surveys.services.answering import previous_response
from surveys.services.estimate_imports import describe_levels, is_other_levels
from surveys.services.estimate_questions import Matched, match_questions
from surveys.services.question_kinds import require_room_for_estimates
from surveys.services.recognition import Earlier, hashes_of_id, plain_name

# By a question's position in the file: its quantiles, or ``UNSURE``.
Answers = Mapping[int, tuple[float, ...] | str]


class Row(NamedTuple):
    """``known`` is the latest response of its expert, if the study has them."""

    position: int
    known: Response | None


@dataclass
class Plan:
    """``differing`` are the answers of this round that the file would replace, in words.

    ``recognised`` are the experts who were known only by their answers, with their row.
    """

    estimates: Estimates
    matched: Matched
    rows: list[Row] = field(default_factory=list)
    repeated: int = 0
    differing: list[str] = field(default_factory=list)
    recognised: dict[Response, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def preview(self) -> Preview:
        known = sum(row.known is not None for row in self.rows)
        return Preview(
            new=len(self.rows) - known,
            known=known,
            repeated=self.repeated,
            differing=len(self.differing),
            questions=self.matched.lines,
            warnings=self.warnings,
        )

    @property
    def guesses(self) -> list[str]:
        """What only the review would show, for an import that has none."""
        codes = defaultdict(list)
        for line in self.matched.lines:
            if line["is_guess"] and not line["is_seed"]:
                codes[describe_quantity(line["asks_for"])].append(line["code"])
        return [f"Guessed to ask for {what}: {listing(codes[what], 50)}." for what in codes]

    @property
    def summary(self) -> str:
        said = f"Imported the estimates of {counted(len(self.rows), 'expert')}."
        if self.matched.new:
            said += f" Added {counted(len(self.matched.new), 'question')}."
        if self.differing:
            said += f" Replaced {counted(len(self.differing), 'answer')}."
        if self.repeated:
            said += f" Left out as imported before: {counted(self.repeated, 'expert')}."
        return said


def plan_import(questionnaire: Questionnaire, staged: Staged, chosen: Mapping[str, str]) -> Plan:
    """``chosen`` says, by code, what new questions ask for."""
    require_room_for_estimates(questionnaire)
    estimates = unstage_estimates(staged)
    matched = match_questions(questionnaire, estimates, staged["is_excalibur"], chosen)
    plan = Plan(estimates, matched, warnings=[*staged["notes"], *matched.warnings])
    if is_other_levels(questionnaire, estimates.levels):
        plan.warnings.append(
            f"The study takes the file's levels, {describe_levels(estimates.levels)}, for all its "
            "estimates. Invited experts are asked for those too."
        )
    given = {row: answers for row, answers in enumerate(_in_file(estimates)) if answers}
    if not given:
        raise InputError(f"{staged['name']} holds no estimate. Check that it is the right file.")
    if silent := len(estimates.experts) - len(given):
        plan.warnings.append(f"Left out for having no answer: {counted(silent, 'expert')}.")
    earlier = Earlier(questionnaire)
    namesakes = {row: earlier.with_id(*staged["ids"][row]) for row in given}
    for row in _find_downloaded(questionnaire, plan, staged, given, namesakes):
        plan.repeated += 1
        del given[row], namesakes[row]
    strangers = {row: answers for row, answers in given.items() if not namesakes[row]}
    named = {response.expert_id for responses in namesakes.values() for response in responses}
    alike = _find_alike(questionnaire, plan, strangers, named)
    for row, answers in given.items():
        if row in alike:
            plan.repeated += 1
        else:
            _place(questionnaire, plan, row, answers, namesakes[row])
    preview = plan.preview
    limits.EXPERTS.check(questionnaire.experts.count() + preview["new"])
    plan.warnings += _overlap_warnings(questionnaire, plan, len(earlier.responses))
    return plan


def _in_file(estimates: Estimates) -> list[Answers]:
    rows: dict[str, dict[int, tuple[float, ...] | str]] = {}
    tables = zip(estimates.experts, estimates.values, estimates.answered, strict=True)
    for expert, values, answered in tables:
        columns = answered.nonzero()[0].tolist()
        rows[expert] = dict(zip(columns, map(tuple, values[answered].tolist()), strict=True))
    positions = {code: column for column, code in enumerate(estimates.codes)}
    for expert, code in estimates.unsure:
        rows[expert][positions[code]] = UNSURE
    return list(rows.values())


def _in_study(response: Response, matched: Matched) -> Answers:
    unsure = set(unsure_slots(response.answers))
    answers: dict[int, tuple[float, ...] | str] = {}
    for column, slot in enumerate(matched.slots):
        if slot in unsure:
            answers[column] = UNSURE
        elif values := response.estimates.get(str(slot), {}).get("values"):
            answers[column] = tuple(values)
    return answers


def _place(
    questionnaire: Questionnaire, plan: Plan, row: int, answers: Answers, namesakes: list[Response]
) -> None:
    if any(answers.items() <= _in_study(r, plan.matched).items() for r in namesakes):
        plan.repeated += 1
        return
    if len(namesakes) > 1:
        experts = listing([response.expert for response in namesakes])
        raise InputError(
            f"The id of the file's expert number {row + 1} was imported for several experts: "
            f"{experts}. Nothing tells which is meant, so give that expert another id."
        )
    known = namesakes[0] if namesakes else None
    plan.rows.append(Row(row, known))
    if known is None or known.round_number != questionnaire.round_number:
        return
    own = _in_study(known, plan.matched)
    differing = [column for column, answer in own.items() if answers.get(column, answer) != answer]
    # A further round's file of ratings brings along the estimates of the round before.
    before = previous_response(known.expert, known.round_number) if differing else None
    carried = _in_study(before, plan.matched) if before else {}
    for column in differing:
        if carried.get(column) != own[column]:
            plan.differing.append(f"{known.expert} on {plan.estimates.codes[column]}")


def _find_downloaded(
    questionnaire: Questionnaire,
    plan: Plan,
    staged: Staged,
    given: Mapping[int, Answers],
    namesakes: Mapping[int, list[Response]],
) -> set[int]:
    """The rows that have an expert's pseudonym and answers, as in the study's own download.

    An expert who was imported under that very id is left to be found by it.
    """
    experts = {
        hashes_of_id(questionnaire, plain_name(str(expert)))[0]: expert
        for expert in questionnaire.experts.all()
    }
    rows = {experts[mark]: row for row in given if (mark := staged["ids"][row][0]) in experts}
    for expert, row in list(rows.items()):
        if [known.expert_id for known in namesakes[row]] == [expert.pk]:
            del rows[expert]
    same: dict[int, Response] = {}
    responses = questionnaire.responses.exclude(submitted_at=None).select_related("expert")
    for response in responses if rows else ():
        own = rows.get(response.expert)
        if own is not None and given[own] == _in_study(response, plan.matched):
            same[own] = response
    # That two people can judge nothing does not make them one.
    if all(set(given[row].values()) == {UNSURE} for row in same):
        return set()
    if changed := [expert for expert, row in rows.items() if row not in same]:
        raise InputError(
            f"{staged['name']} seems to be this study's own download, but the study does not have "
            f"its answers of {listing(changed)}, who would count as further experts. Delete those "
            "rows. To correct an imported expert, use the id that they were first imported with. "
            "Give other people ids that are not this study's pseudonyms."
        )
    plan.warnings.append(
        "Left out, because the study has just these answers under the same pseudonyms: "
        f"{listing(list(rows))}."
    )
    for row, response in same.items():
        if not response.expert.imported_id and not namesakes[row]:
            plan.recognised[response] = row
    return set(same)


def _find_alike(
    questionnaire: Questionnaire, plan: Plan, strangers: Mapping[int, Answers], named: set[int]
) -> set[int]:
    """The rows that are experts whose ids are not known here, going by their answers.

    Two experts can answer alike by chance, so that takes most of the rows or most of the experts.
    """
    waiting: dict[frozenset[object], list[Response]] = defaultdict(list)
    nameless = set()
    responses = questionnaire.responses.exclude(submitted_at=None).exclude(estimates={})
    for response in responses.select_related("expert") if strangers else ():
        answers = _in_study(response, plan.matched)
        alike = waiting[frozenset(answers.items())]
        is_listed = any(other.expert_id == response.expert_id for other in alike)
        if answers and response.expert_id not in named and not is_listed:
            alike.append(response)
            if not response.expert.imported_id:
                nameless.add(response.expert_id)
    unique = {key for key, alike in waiting.items() if len(alike) == 1}
    found: dict[int, Response] = {}
    for row, answers in strangers.items():
        if alike := waiting[frozenset(answers.items())]:
            found[row] = alike.pop(0)
    same = {row: response for row, response in found.items() if response.expert_id in nameless}
    if 2 * len(same) <= min(len(strangers), len(nameless)):
        same = {}
    if same:
        plan.warnings.append(
            "Left out as imported before, because they have just the answers of "
            f"{listing([r.expert for r in same.values()])}: {counted(len(same), 'expert')}. Those "
            "experts' ids are not known here, so check that."
        )
    if others := [response.expert for row, response in found.items() if row not in same]:
        plan.warnings.append(
            f"Experts in the file have just the answers of {listing(others)}, under other ids. "
            "They count as further experts: if they are the same people, do not import the file."
        )
    for row, response in same.items():
        if frozenset(strangers[row].items()) in unique:
            plan.recognised[response] = row
    return set(same)


def _overlap_warnings(questionnaire: Questionnaire, plan: Plan, imported_before: int) -> list[str]:
    warnings = []
    preview = plan.preview
    if preview["known"]:
        warnings.append(
            f"Experts with the id of one who was imported before ({preview['known']}) are taken "
            "for that expert, and keep the answers that the file leaves out."
        )
    elif imported_before and plan.rows and not plan.repeated:
        warnings.append(
            f"No id matches the {counted(imported_before, 'expert')} imported before, so all count "
            "as further experts. Check that they are other people."
        )
    if preview["known"] and questionnaire.round_number > 1:
        warnings.append(
            f"This is round {questionnaire.round_number}, so their estimates replace those of "
            "earlier rounds. If this is an earlier round's file, do not import it."
        )
    if plan.differing:
        warnings.append(
            f"The study has other answers in this round from {listing(plan.differing)}."
        )
    return warnings
