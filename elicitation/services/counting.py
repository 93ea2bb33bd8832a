"""Logging, importing and removing observed counts. Each change puts the rates out of date."""

import datetime
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.contrib.auth.models import User
from django.core.files import File
from django.utils import timezone

from elicitation.exposures import misreadable
from elicitation.methods.counts import Count, check_demands, match_counts, total
from elicitation.methods.updating import check_estimate, check_rate
from elicitation.models import Observation
from elicitation.services.observations import is_relative, observations, observed, refusal, unit_of
from elicitation.services.rate_sets import latest_rate_set
from likelypath.errors import InputError, located
from likelypath.models import Job, Study
from likelypath.services.jobs import JobKind, enqueue
from likelypath.text import counted, listing, quote
from surveys.methods.estimates import ESTIMATE_SCALES
from surveys.models import Question, Questionnaire
from surveys.services.changes import Edit, editing, note_panel_change

IMPORT_COUNTS = JobKind("elicitation.import_counts", "Import observed counts")

# Every rate set keeps a copy of them all.
MOST_COUNTS = 10_000
LONGEST_SOURCE = 500
# A change to more counts than this is recorded by its totals.
_MOST_RECORDED = 5


@dataclass
class Logged:
    """``skipped`` were there already."""

    added: list[Observation] = field(default_factory=list)
    skipped: list[Count] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def message(self) -> str:
        message = f"Added {counted(len(self.added), 'count')}."
        if self.skipped:
            rows = listing([count.place.rpartition(", ")[2] for count in self.skipped])
            message += f" Skipped {len(self.skipped):,} that the study has already: {rows}."
        return message


def request_import(
    study: Study, user: User, file: File, reading: Mapping[str, str], origin: str = ""
) -> Job:
    return enqueue(IMPORT_COUNTS, study, user, reading, {"file": file}, origin)


def log_count(question: Question, user: User | None, count: Count, noun: str = "") -> Logged:
    """``noun`` is what the sender took the exposure to be in, if they said."""
    with editing(question.questionnaire, user) as edit:
        current = edit.questionnaire.questions.filter(pk=question.pk).first()
        if current is None:
            raise InputError(f"{quote(question.code)} has been deleted meanwhile.")
        wanted = unit_of(current, edit.questionnaire).noun
        if noun and noun != wanted:
            raise InputError(
                f"The exposure was given in {noun}, but that of {current.code} is now in {wanted}. "
                f"Give it in {wanted}."
            )
        return _add(edit, {current.code: [count]})


def import_counts(study: Study, user: User | None, table: Mapping[str, Sequence[Count]]) -> Logged:
    """All or none. A row that the table holds twice counts twice, but only on its first import."""
    with editing(study.questionnaire, user) as edit:
        logged = _add(edit, table)
    for question in {row.question.pk: row.question for row in logged.added}.values():
        wrong = misreadable(study.questionnaire.unit, question.quantity)
        if wrong and not question.is_estimate:
            logged.warnings.append(
                f"The exposure of {question.code} is read as "
                f"{unit_of(question, study.questionnaire).noun}, not as {wrong}, because that is "
                "what the experts rated it in."
            )
    return logged


def copy_counts(study: Study, original: Study, **signal: Any) -> None:
    if not (counts := observed(original)):
        return
    with editing(study.questionnaire, None) as edit:
        questions = {question.code: question for question in edit.questionnaire.questions.all()}
        _store(edit, [_row(questions[code], count) for code in counts for count in counts[code]])


def remove_counts(study: Study, user: User | None, ids: Collection[int]) -> int:
    """Gives how many of them were still there."""
    with editing(study.questionnaire, user) as edit:
        wanted = set(ids)
        rows = [row for row in observations(study) if row.pk in wanted]
        if rows:
            Observation.objects.filter(pk__in=[row.pk for row in rows]).delete()
            _record(edit, "Removed", rows)
    return len(rows)


def _add(edit: Edit, table: Mapping[str, Sequence[Count]]) -> Logged:
    questionnaire = edit.questionnaire
    questions = {question.code: question for question in questionnaire.ordered_questions()}
    stored, relative = observed(questionnaire.study), is_relative(questionnaire)
    rates, logged = _experts_rates(questionnaire), Logged()
    offered = [code for code, question in questions.items() if not refusal(question, relative)]
    for code, counts in match_counts(table, list(questions), offered).items():
        question, earlier = questions[code], stored.get(code, [])
        if reason := refusal(question, relative):
            raise located(counts[0].place, reason)
        _check(question, counts, rates.get(code))
        new, skipped = _sort_out(counts, earlier)
        if new:
            total([*earlier, *new])  # It refuses sums that are too large.
        logged.added += [_row(question, count) for count in new]
        logged.skipped += skipped
        logged.warnings += _possible_repeats(code, new, earlier)
    if len(logged.added) + sum(map(len, stored.values())) > MOST_COUNTS:
        raise InputError(
            f"A study holds at most {MOST_COUNTS:,} counts. Add up those of a month or a year, and "
            "give them as one."
        )
    if logged.added:
        _store(edit, logged.added)
    return logged


def _experts_rates(questionnaire: Questionnaire) -> dict[str, float | None]:
    rate_set = latest_rate_set(questionnaire.study)
    records = rate_set.records if rate_set else []
    return {r["event"]: r.get("elicited_rate") if r.get("source") else r["rate"] for r in records}


def _check(question: Question, counts: Sequence[Count], rate: float | None) -> None:
    today = timezone.localdate()
    for count in counts:
        if count.date and count.date > today:
            raise located(
                count.place,
                f"{count.date} is in the future: today is {today} on this site. Give the day on "
                "which the counting ended.",
            )
        if len(count.source) > LONGEST_SOURCE:
            raise located(
                count.place, f"The source is over {LONGEST_SOURCE} characters. Shorten it."
            )
    if question.is_estimate:
        check_estimate(ESTIMATE_SCALES[question.scale], counts, question.code, question.quantity)
        return
    check_demands(counts, question.code, rated=True)
    if rate is not None:
        check_rate(rate, counts, question.code)


def _identity(count: Count) -> tuple[int, str, str, datetime.date | None]:
    """A spreadsheet may round an exposure's last digits."""
    return count.count, f"{count.exposure:.12g}", count.source, count.date


def _sort_out(counts: Sequence[Count], earlier: list[Count]) -> tuple[list[Count], list[Count]]:
    """Those that are new, and those that are not."""
    unmatched = Counter(map(_identity, earlier))
    new, skipped = [], []
    for count in counts:
        if unmatched[_identity(count)]:
            unmatched[_identity(count)] -= 1
            skipped.append(count)
        else:
            new.append(count)
    return new, skipped


def _possible_repeats(code: str, new: list[Count], earlier: list[Count]) -> list[str]:
    """A corrected or reworded entry is not the same as the old one, and would add to it."""
    dates = {count.date for count in earlier if count.date}
    labels = {(count.source, count.date) for count in earlier}
    numbers = {(count.count, count.exposure, count.date is None) for count in earlier}
    times = Counter(map(_identity, new))
    alike = [
        count
        for count in new
        if count.date in dates
        or (count.source, count.date) in labels
        or (count.count, count.exposure, True) in numbers
        or (count.date is None and (count.count, count.exposure, False) in numbers)
        or times[_identity(count)] > 1
    ]
    if not alike:
        return []
    return [
        f"{code} has other counts with the same date, source or numbers as {listing(alike, 5)}. "
        "They all add up. If two cover the same operations, remove one."
    ]


def _row(question: Question, count: Count) -> Observation:
    return Observation(
        question=question,
        count=count.count,
        exposure=count.exposure,
        source=count.source,
        date=count.date,
    )


def _store(edit: Edit, rows: list[Observation]) -> None:
    Observation.objects.bulk_create(rows)
    _record(edit, "Logged", rows)


def _record(edit: Edit, verb: str, rows: list[Observation]) -> None:
    groups: dict[int, list[Observation]] = {}
    for index, row in enumerate(rows):
        groups.setdefault(row.question_id if len(rows) > _MOST_RECORDED else index, []).append(row)
    for first, *others in groups.values():
        seen = total([row.as_count for row in (first, *others)])
        amount = unit_of(first.question, edit.questionnaire).describe(seen)
        if others:
            detail = f", in {len(others) + 1:,} counts"
        else:
            detail = f", up to {first.date}" if first.date else ""
            detail += f", from {quote(first.source, LONGEST_SOURCE)}" if first.source else ""
        edit.record(f"{verb} {amount} for {first.question.code}{detail}.")
    note_panel_change(edit.questionnaire)
