"""Importing responses: propose a mapping, let the admin correct it, then take all or nothing."""

import hashlib
import math
import secrets
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean

from django.db import transaction
from django.utils import timezone

from likelypath import limits
from likelypath.errors import InputError
from likelypath.schemas import Json
from likelypath.services import audit
from likelypath.services.jobs import JobKind
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import counted, listing
from surveys.files import columns
from surveys.files.exports import ColumnMapping, drop_personal_columns, open_export
from surveys.files.responses import FITS_FIVE_TERMS, WEIGH_EQUALLY, Responses, read_responses
from surveys.files.staging import (
    MAPPING,
    PREVIEW,
    Preview,
    StoredMapping,
    UnknownRecord,
    dump_table,
    load_table,
)
from surveys.kinds import kind_of
from surveys.methods.criteria import FIELD
from surveys.methods.packing import overlay, pack
from surveys.models import Expert, Questionnaire, Response, ResponseImport
from surveys.services.changes import lock, note_panel_change
from surveys.services.recognition import Earlier, Lookalikes, Marks, keyed, levels_of, remember

READ_RESPONSES = JobKind("surveys.read_responses", "Read responses")
IMPORT_RESPONSES = JobKind("surveys.import_responses", "Import responses")
IMPORT_AS_PROPOSED = JobKind("surveys.import_as_proposed", "Import responses")

REPEATED = "it was imported before"
CHOSEN = "you left it out"
GONE = "That file has since been imported, discarded or replaced."


@dataclass(frozen=True)
class Row:
    """A row that would be imported. ``revised`` is its expert's response in an earlier round."""

    index: int
    answers: str
    marks: Marks
    revised: Response | None


@dataclass(frozen=True)
class Plan:
    """``recognised`` are the new marks of earlier responses that had lost theirs.

    ``basis`` changes with anything in the study that the plan rests on.
    """

    basis: tuple[object, ...]
    found: Responses
    rows: list[Row]
    left_out: dict[int, str]
    warnings: list[str]
    recognised: dict[Response, Marks] = field(default_factory=dict)


@dataclass(frozen=True)
class Corrections:
    """``included`` rows count although they were proposed to be left out, or seen before."""

    roles: list[str]
    spellings: dict[str, str]
    included: list[int]
    left_out: list[int]


class Overtaken(Exception):
    """The study has changed since the plan was made."""


def _require_ratings(questionnaire: Questionnaire) -> None:
    kind = kind_of(questionnaire)
    if not kind.uses_scale:
        raise InputError(kind.import_refusal())


def prepare_import(
    questionnaire: Questionnaire, source: Source, simulated: bool = False
) -> ResponseImport:
    """Read a file into an import that is not yet saved. ``update_preview`` comes next."""
    _require_ratings(questionnaire)
    prompts = [question.prompt for question in questionnaire.ordered_questions()]
    if not prompts:
        raise InputError("The study has no questions to match the columns to. Add them first.")
    table, mapping = open_export(source, prompts, questionnaire.scale, questionnaire.criteria)
    table = drop_personal_columns(table, mapping)
    for position, role in enumerate(mapping.roles):
        if role == columns.EXPERT:
            _hide_addresses(questionnaire, table, position)
    proposed = {str(number): why for number, why in mapping.left_out.items()}
    stored = StoredMapping(
        roles=mapping.roles,
        left_out=proposed,
        spellings=mapping.spellings,
        proposed=proposed,
        forced=[],
    )
    return ResponseImport(
        questionnaire=questionnaire,
        name=source.name,
        digest=hashlib.sha256(source.content).hexdigest(),
        table=dump_table(table),
        stored_mapping=MAPPING.write(stored),
        simulated=simulated,
        scale_serial=questionnaire.scale_serial,
    )


def _hide_addresses(questionnaire: Questionnaire, table: Table, position: int) -> None:
    for row in table.rows:
        if "@" in row[position]:
            row[position] = "hidden-" + keyed(questionnaire, row[position].casefold())[:16]


@transaction.atomic
def stage(staged: ResponseImport) -> None:
    """Make ``staged`` the study's one waiting import."""
    lock(staged.questionnaire)
    discard(staged.questionnaire)
    staged.save()


def discard(questionnaire: Questionnaire) -> None:
    ResponseImport.objects.filter(questionnaire=questionnaire).only("pk").delete()


def waiting_import(questionnaire: Questionnaire) -> ResponseImport | None:
    return ResponseImport.objects.filter(questionnaire=questionnaire).defer("table").first()


def correct_mapping(staged: ResponseImport, corrections: Corrections) -> None:
    mapping, included = staged.mapping, corrections.included
    reasons = {row: why for row, why in mapping["proposed"].items() if int(row) not in included}
    mapping["left_out"] = reasons | dict.fromkeys(map(str, corrections.left_out), CHOSEN)
    mapping["roles"], mapping["spellings"] = corrections.roles, corrections.spellings
    mapping["forced"] = included
    staged.stored_mapping = MAPPING.write(mapping)
    staged.save(update_fields=["stored_mapping"])


def store_preview(staged: ResponseImport, as_read: Json) -> None:
    """Unless the admin has corrected the mapping since: a later job then previews that."""
    row = ResponseImport.objects.filter(pk=staged.pk)
    if row.select_for_update().values_list("stored_mapping", flat=True).first() == as_read:
        staged.save(update_fields=["stored_preview", "stored_mapping", "scale_serial"])


def _current_mapping(staged: ResponseImport) -> ColumnMapping:
    """The design may have changed since the upload; what no longer fits is unmapped."""
    questionnaire, stored = staged.questionnaire, staged.mapping
    asked = {columns.QUESTION + c for c in questionnaire.questions.values_list("code", flat=True)}
    asked |= {columns.BACKGROUND + key for key in (FIELD, *(c.key for c in questionnaire.criteria))}
    if staged.scale_serial != questionnaire.scale_serial:
        stored["spellings"], staged.scale_serial = {}, questionnaire.scale_serial
    stored["roles"] = [
        role if ":" not in role or role in asked else columns.UNKNOWN for role in stored["roles"]
    ]
    staged.stored_mapping = MAPPING.write(stored)
    left_out = {int(number): why for number, why in stored["left_out"].items()}
    return ColumnMapping(stored["roles"], left_out, stored["spellings"])


def update_preview(staged: ResponseImport) -> Plan | None:
    """Work out what importing would do. None if something stands in its way."""
    table, mapping = load_table(staged.table), _current_mapping(staged)
    examples = [
        list(dict.fromkeys(filter(None, cells)))[:3] for cells in zip(*table.rows[:50], strict=True)
    ]
    preview = Preview(
        columns=list(zip(table.header, examples, strict=True)),
        left_out=sorted(mapping.left_out.items()),
        unknown=[],
        corrected=[key.split("|", 1) for key in mapping.spellings],
    )
    plan = None
    try:
        plan = _plan(staged, table, mapping)
    except InputError as error:
        preview["error"] = str(error)
    if plan:
        preview["new"] = len(plan.rows)
        preview["left_out"] = sorted(plan.left_out.items())
        preview["unknown"] = [
            UnknownRecord(kind=value.kind, text=value.text, message=value.message)
            for value in plan.found.unknown
        ]
        preview["warnings"] = [*table.notes, *plan.warnings]
    staged.stored_preview = PREVIEW.write(preview)
    return None if preview["unknown"] else plan


def _basis(questionnaire: Questionnaire) -> tuple[object, ...]:
    serials = questionnaire.cache_key, questionnaire.panel_serial, questionnaire.round_number
    return *serials, questionnaire.experts.count()


def _plan(staged: ResponseImport, table: Table, mapping: ColumnMapping) -> Plan:
    questionnaire = staged.questionnaire
    basis = _basis(questionnaire)
    _require_ratings(questionnaire)
    questions = list(questionnaire.ordered_questions())
    prompts = [question.prompt for question in questions]
    found = read_responses(table, mapping, prompts, questionnaire.scale, questionnaire.criteria)
    if questionnaire.round_number > 1:  # The first round has settled the scale.
        found.warnings = [warning for warning in found.warnings if warning != FITS_FIVE_TERMS]
    if found.unknown:
        return Plan(basis, found, [], found.left_out, found.warnings)
    earlier = Earlier(questionnaire)
    packed = pack(found.codes, [question.slot for question in questions])
    all_marks = list(_mark_rows(staged, found, packed))
    included = set(staged.mapping["forced"])
    forced = {index for index, number in enumerate(found.numbers) if number in included}
    repeats = {
        index: same
        for index, marks in enumerate(all_marks)
        if index not in forced and (same := earlier.repeated_by(marks))
    }
    others = {i: marks for i, marks in enumerate(all_marks) if i not in repeats and i not in forced}
    alike = earlier.lookalikes(others)
    left_out = dict(found.left_out) | {found.numbers[index]: REPEATED for index in repeats}
    recognised = {}
    if alike.are_the_same:
        for index, response in alike.responses.items():
            left_out[found.numbers[index]] = (
                f"{response.expert} has the same answers, so {REPEATED}"
            )
        recognised = {alike.responses[index]: all_marks[index] for index in alike.unmistakable}
        repeats |= alike.responses

    rows, namesakes = [], 0
    for index, marks in enumerate(all_marks):
        if index in repeats:
            continue
        revised = earlier.find(marks)
        if revised and revised.round_number == questionnaire.round_number:
            revised, namesakes = None, namesakes + 1
        rows.append(Row(index, packed[index], marks, revised))
    limits.EXPERTS.check(questionnaire.experts.count() + sum(not row.revised for row in rows))
    if any(row.revised for row in rows):
        kept = "experts of earlier rounds keep their weights, and any new ones weigh equally"
        found.warnings = [warning.replace(WEIGH_EQUALLY, kept) for warning in found.warnings]
    reweighted = sum(all_marks[i].weight not in (None, same.weight) for i, same in repeats.items())
    warnings = [
        *_recognition_warnings(earlier, rows, alike, found.numbers),
        *_overlap_warnings(earlier, rows, namesakes, bool(repeats)),
        *_weight_warnings(earlier, found, rows, reweighted),
    ]
    return Plan(basis, found, rows, left_out, found.warnings + warnings, recognised)


def _mark_rows(staged: ResponseImport, found: Responses, packed: list[str]) -> Iterator[Marks]:
    questionnaire, twins = staged.questionnaire, Counter[str]()
    for index, answers in enumerate(packed):
        name, levels = found.ids[index].casefold(), levels_of(found.backgrounds[index])
        content = keyed(questionnaire, name, levels, answers)
        twins[content] += 1
        yield Marks(
            expert=name and keyed(questionnaire, name),
            content=f"{content}-{twins[content]}",
            place=keyed(questionnaire, staged.digest, found.numbers[index]),
            answers=answers,
            levels=levels,
            weight=_given(found.weights[index]),
        )


def _recognition_warnings(
    earlier: Earlier, rows: list[Row], alike: Lookalikes, numbers: list[int]
) -> Iterator[str]:
    if returns := [numbers[row.index] for row in rows if earlier.is_a_return(row.marks)]:
        yield (
            f"Rows {listing(returns)} go back to an earlier round's answers. If this is that "
            "round's file, do not import it: it would undo the later rounds."
        )
    lookalikes, same_file = [numbers[index] for index in alike.responses], alike.are_the_same
    if lookalikes and same_file:
        yield (
            f"Left out as imported before, because earlier experts have the same answers: rows "
            f"{listing(lookalikes)}. Those experts' ids are not known here, so check that."
        )
    elif lookalikes:
        yield (
            f"Earlier experts, whose ids are not known here, have the same answers as rows "
            f"{listing(lookalikes)}. The rows count as further experts: leave out any that are not."
        )
    unknown = len(earlier.unmarked) - (len(alike.unmistakable) if same_file else 0)
    if earlier.round_number > 1 and unknown > 0 and any(not row.revised for row in rows):
        yield (
            f"The ids of {counted(unknown, 'earlier expert')} are not known here, so a row of "
            "theirs would count them twice. Import their earlier file again first: that adds "
            "nothing, and makes their ids known."
        )


def _overlap_warnings(
    earlier: Earlier, rows: list[Row], namesakes: int, any_repeated: bool
) -> Iterator[str]:
    if namesakes:
        yield (
            f"Rows with new answers ({namesakes}) repeat the id and background of an expert "
            "imported before. They count as further experts: if they are corrections, exclude the "
            "earlier responses."
        )
    elif earlier.round_number > 1 and rows:
        revising = sum(bool(row.revised) for row in rows)
        yield (
            f"This is round {earlier.round_number}. Rows that match an earlier expert's id and "
            f"background ({revising}) replace that expert's answers, and keep those that they "
            f"leave out. The other rows ({len(rows) - revising}) count as new experts."
        )
    elif earlier.responses and rows and not any_repeated:
        yield (
            f"No row matches the {counted(len(earlier.responses), 'expert')} imported before, so "
            "all count as further experts. Check that they are other people."
        )


def _weight_warnings(
    earlier: Earlier, found: Responses, rows: list[Row], reweighted: int
) -> Iterator[str]:
    if reweighted:
        yield f"Rows imported before have other weights now ({reweighted}). The old weights stay."
    before = [response.weight for response in earlier.responses if response.weight is not None]
    new = [w for row in rows if (w := _given(found.weights[row.index])) is not None]
    if before and new and not fmean(before) / 2 <= fmean(new) <= 2 * fmean(before):
        yield (
            f"These weights average {fmean(new):.3g}, and the earlier {fmean(before):.3g}. "
            "They are pooled as they are, so check that both files use the same scale."
        )


@transaction.atomic
def commit_import(staged: ResponseImport, plan: Plan, insist: bool = True) -> Plan | None:
    """Import every row of the plan. If something stands in the way, only the preview changes.

    The plan was made before the lock. If the study has changed since, ``insist`` says whether to
    plan again while others wait, or to raise ``Overtaken``.
    """
    questionnaire = staged.questionnaire
    lock(questionnaire)
    if staged.pk and not ResponseImport.objects.filter(pk=staged.pk).exists():
        raise InputError(GONE)
    if plan.basis != _basis(questionnaire):
        if not insist:
            raise Overtaken
        again = update_preview(staged)
        if again is None:
            return None
        plan = again
    experts = {}
    for row in plan.rows:
        if not row.revised:
            questionnaire.pseudonyms_used += 1
            experts[row.index] = Expert(
                questionnaire=questionnaire,
                number=questionnaire.pseudonyms_used,
                simulated=staged.simulated,
                imported_id=row.marks.expert,
            )
    Expert.objects.bulk_create(experts.values(), batch_size=2_000)
    if staged.simulated:
        Expert.objects.filter(pk__in=[r.revised.expert_id for r in plan.rows if r.revised]).update(
            simulated=True
        )
    found, now = plan.found, timezone.now()
    responses = []
    for row in plan.rows:
        # A further round's file need not give every answer, or the backgrounds and weights, again.
        before = row.revised or Response(expert=experts[row.index])
        weight, score = _given(found.weights[row.index]), _given(found.scores[row.index])
        responses.append(
            Response(
                questionnaire=questionnaire,
                expert_id=before.expert_id,
                round_number=questionnaire.round_number,
                version=questionnaire.version,
                answers=overlay(before.answers, row.answers),
                background=before.background | found.backgrounds[row.index],
                weight=before.weight if weight is None else weight,
                score=before.score if score is None else score,
                exclusion=before.exclusion,
                fingerprints=row.marks.fingerprints,
                submitted_at=now,
            )
        )
    Response.objects.bulk_create(responses, batch_size=2_000)
    if plan.recognised:
        remember(plan.recognised)
        questionnaire.cache_key = secrets.token_hex(16)  # Other plans did not know these ids.
        questionnaire.save(update_fields=["cache_key"])
    if staged.pk:
        discard(questionnaire)
    if plan.rows:
        audit.record(questionnaire.study, f"Imported {counted(len(plan.rows), 'response')}.")
        note_panel_change(questionnaire)
    return plan


def _given(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def import_responses(questionnaire: Questionnaire, source: Source, simulated: bool = False) -> Plan:
    """Import a file with the mapping as proposed."""
    staged = prepare_import(questionnaire, source, simulated)
    return commit_or_refuse(staged, update_preview(staged))


def commit_or_refuse(staged: ResponseImport, plan: Plan | None, insist: bool = True) -> Plan:
    if plan and (committed := commit_import(staged, plan, insist)):
        return committed
    raise InputError(staged.preview.get("error") or staged.preview["unknown"][0]["message"])
