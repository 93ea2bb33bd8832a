"""The panel as a whole: who counts, its make-up, exclusions and rounds."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from django.contrib.auth.models import User
from django.core.cache import cache
from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services import audit, sizes
from likelypath.text import counted
from surveys.kinds import items_of, kind_of
from surveys.methods.criteria import FIELD, Criterion, total_score
from surveys.methods.packing import pack, unpack, unsure_slots, with_unsure
from surveys.methods.panel import BasePanel, merge_weights
from surveys.models import Expert, Questionnaire, Response, ResponseImport, Round
from surveys.models.questionnaires import ESTIMATE_KIND
from surveys.services.changes import editing, lock, note_panel_change
from surveys.services.feedback import ranges_of, tallies_of


def counted_responses(questionnaire: Questionnaire, round_number: int = 0) -> QuerySet[Response]:
    """Each expert's latest submission up to a round (by default, this one), unless excluded."""
    round_number = round_number or questionnaire.round_number
    submitted = questionnaire.responses.exclude(submitted_at=None).filter(
        round_number__lte=round_number
    )
    latest = submitted
    if round_number > 1:
        later = submitted.filter(
            expert=OuterRef("expert"), round_number__gt=OuterRef("round_number")
        )
        latest = submitted.filter(~Exists(later))
    return latest.filter(exclusion="")


class Loaded(NamedTuple):
    panel: BasePanel
    warnings: list[str]


def load_panel(questionnaire: Questionnaire, round_number: int = 0) -> Loaded:
    """The experts who count, and warnings about their weights.

    The panel's events are the items that were asked, but for estimates. It is a ``Panel`` if they
    use the scale.
    """
    columns = ("expert__number", "expert__simulated", "answers", "background", "score", "weight")
    responses = counted_responses(questionnaire, round_number).order_by("expert__number")
    rows = list(responses.values_list(*columns, named=True))
    estimated = set(
        questionnaire.questions.filter(kind=ESTIMATE_KIND).values_list("slot", flat=True)
    )
    items = [item for item in items_of(questionnaire) if item.slot not in estimated]
    events, criteria = {item.slot: item.code for item in items}, questionnaire.criteria
    scores = np.array([row.score for row in rows], dtype=float)
    if criteria:
        for index in np.flatnonzero(np.isnan(scores)).tolist():
            scores[index] = total_score(criteria, rows[index].background)
    weights = np.array([row.weight for row in rows], dtype=float)
    weighted = int((~np.isnan(weights)).sum())
    neither = int((np.isnan(weights) & np.isnan(scores)).sum())
    panel = BasePanel(
        events=tuple(item.code for item in items),
        experts=tuple(f"E{row.expert__number}" for row in rows),
        codes=unpack([row.answers for row in rows], [item.slot for item in items]),
        scores=merge_weights(scores, weights),
        prompts=[item.prompt for item in items],
        criteria=criteria,
        backgrounds=[row.background for row in rows],
        simulated=[row.expert__simulated for row in rows],
        given_weights=weighted + neither == len(rows),
        unsure=frozenset(
            (f"E{row.expert__number}", events[slot])
            for row in rows
            for slot in unsure_slots(row.answers)
            if slot in events
        ),
    )
    if kind_of(questionnaire).uses_scale:
        panel = panel.on_scale(questionnaire.scale)
    warnings = []
    if weighted and not panel.given_weights:
        warnings.append(
            f"The imported weights of {counted(weighted, 'expert')} are scaled to the mean score "
            "of the others, because weights and scores are on different scales."
        )
    if 0 < neither < len(rows):
        warnings.append(f"Experts with no score or weight ({neither}) count as the panel's mean.")
    return Loaded(panel, warnings)


@transaction.atomic
def adopt_panel(questionnaire: Questionnaire, panel: BasePanel) -> None:
    """Take over a published panel, pseudonyms and all, into a questionnaire without experts.

    Its events are the codes of the questionnaire's items. It may have none.
    """
    lock(questionnaire)
    if not panel.experts:
        return
    simulated = panel.simulated or [False] * len(panel.experts)
    backgrounds = panel.backgrounds or [{}] * len(panel.experts)
    if questionnaire.pseudonyms_used or not all(
        re.fullmatch(r"E[1-9]\d{0,8}", e) for e in panel.experts
    ):
        numbers = list(
            range(
                questionnaire.pseudonyms_used + 1,
                questionnaire.pseudonyms_used + len(panel.experts) + 1,
            )
        )
    else:
        numbers = [int(expert[1:]) for expert in panel.experts]
    experts = Expert.objects.bulk_create(
        (
            Expert(questionnaire=questionnaire, number=n, simulated=mark)
            for n, mark in zip(numbers, simulated, strict=True)
        ),
        batch_size=2_000,
    )
    slots = {item.code: item.slot for item in items_of(questionnaire)}
    packed = pack(panel.codes, [slots[event] for event in panel.events])
    row_of = {expert: row for row, expert in enumerate(panel.experts)}
    for expert, event in panel.unsure:
        if expert in row_of and event in slots:
            packed[row_of[expert]] = with_unsure(packed[row_of[expert]], slots[event])
    rows = zip(experts, packed, backgrounds, panel.scores.tolist(), strict=True)
    now = timezone.now()
    responses = (
        Response(
            questionnaire=questionnaire,
            expert=expert,
            round_number=questionnaire.round_number,
            version=questionnaire.version,
            answers=answers,
            background=background,
            weight=score if panel.given_weights else None,
            score=None
            if panel.given_weights or score == total_score(panel.criteria, background)
            else score,
            submitted_at=now,
        )
        for expert, answers, background, score in rows
    )
    Response.objects.bulk_create(responses, batch_size=2_000)
    questionnaire.pseudonyms_used = max(numbers)
    note_panel_change(questionnaire)


def count_panel(questionnaire: Questionnaire) -> dict[str, int]:
    """Invited, withdrawn and simulated experts, and this round's started and submitted ones."""
    experts = questionnaire.experts.aggregate(
        invited=Count("pk", Q(invitation__by_open_link=False)),
        withdrawals=Count("pk", Q(withdrawn=True)),
        simulations=Count("pk", Q(simulated=True)),
    )
    responses = questionnaire.responses.filter(round_number=questionnaire.round_number).aggregate(
        started=Count("pk", Q(submitted_at=None)),
        submitted=Count("submitted_at"),
        excluded=Count("pk", ~Q(exclusion="")),
    )
    return experts | responses


def describe_background(criteria: tuple[Criterion, ...], background: dict[str, str]) -> list[str]:
    """The field, then each criterion's level, in words."""
    levels = (criterion.level(background.get(criterion.key)) for criterion in criteria)
    return [background.get(FIELD, ""), *(level.label if level else "" for level in levels)]


def make_up(questionnaire: Questionnaire) -> list[tuple[str, list[tuple[str, int]]]]:
    """For the field and each criterion, how many counted experts gave each answer."""
    criteria = questionnaire.criteria
    tallies = [Counter[str](), *(Counter({level.label: 0 for level in c.levels}) for c in criteria)]
    spellings: dict[str, str] = {}
    groups = counted_responses(questionnaire).values_list("background").annotate(Count("pk"))
    # Any change to who counts raises the serial.
    key = f"make-up:{questionnaire.pk}:{questionnaire.cache_key}:{questionnaire.panel_serial}"
    for background, experts in cache.get_or_set(key, lambda: list(groups)) or ():
        field, *levels = describe_background(criteria, background)
        field = spellings.setdefault(field.casefold(), field)
        for tally, answer in zip(tallies, [field, *levels], strict=True):
            tally[answer or "Not given"] += experts
    fields = tallies[0].most_common()
    if len(fields) > 8:
        fields[7:] = [("Other fields", sum(experts for _, experts in fields[7:]))]
    rest = ((c.label, list(tally.items())) for c, tally in zip(criteria, tallies[1:], strict=True))
    return [("Professional field", fields), *rest]


def set_exclusion(response: Response, user: User | None, reason: str) -> None:
    """An empty reason lets the response count again. Later rounds follow, unless set apart."""
    with editing(response.questionnaire, user) as edit:
        own = response.expert.responses
        before = own.get(pk=response.pk).exclusion
        own.filter(round_number__gte=response.round_number, exclusion=before).update(
            exclusion=reason
        )
        edit.record(f"Excluded {response}: {reason}" if reason else f"Restored {response}.", True)


@transaction.atomic
def start_round(questionnaire: Questionnaire, only: Collection[str] = ()) -> None:
    """Open the next Delphi round, with the panel's answers so far as its feedback.

    With ``only``, experts are asked again about those questions, and keep their other answers.
    """
    lock(questionnaire)
    latest = questionnaire.responses.filter(round_number=questionnaire.round_number)
    if not latest.exclude(submitted_at=None).exists():
        raise InputError("Nobody has submitted in this round, so there is nothing to feed back.")
    responses, kind = counted_responses(questionnaire), kind_of(questionnaire)
    feedback, ranges = tallies_of(questionnaire, responses), ranges_of(questionnaire, responses)
    chosen = list(questionnaire.questions.filter(code__in=only).values_list("slot", flat=True))
    if only and not (kind.uses_scale and chosen):
        raise InputError(
            "Those questions are not asked as ratings or estimates in this questionnaire."
        )
    questionnaire.round_number += 1
    questionnaire.state, questionnaire.closes_at = Questionnaire.State.OPEN, None
    questionnaire.save()
    audit.record(questionnaire.study, f"Started round {questionnaire.round_number}.")
    Round.objects.create(
        questionnaire=questionnaire,
        number=questionnaire.round_number,
        feedback=feedback,
        ranges=ranges,
        slots=chosen,
    )


def is_large(study: Study) -> bool:
    estimates = Count("questions", filter=Q(questions__kind=ESTIMATE_KIND))
    questionnaire = Questionnaire.objects.annotate(estimates=estimates).get(study=study)
    # An expert's own rows take about as much room as 500 answers, and an estimate as 100.
    room = questionnaire.slots_used + 500 + 100 * questionnaire.estimates
    cells = questionnaire.experts.count() * room
    waiting = ResponseImport.objects.filter(questionnaire=questionnaire)
    return cells > 10_000_000 or sizes.any_longer(waiting, "table", 200_000)
