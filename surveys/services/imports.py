"""Importing responses: propose a mapping, let the admin correct it, then take all or nothing."""

import hashlib
import secrets
from dataclasses import dataclass, field
from functools import partial
from typing import TypedDict

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from likelypath.errors import InputError
from likelypath.schemas import Json
from likelypath.services import audit
from likelypath.services.jobs import JobKind
from likelypath.tables.source import Source
from likelypath.text import fold
from surveys.files import columns
from surveys.files.choices import CALL, PAGE, Choices
from surveys.files.clues import Clues
from surveys.files.exports import open_export
from surveys.files.layouts.layout import ROWS, Grid
from surveys.files.mapping import ColumnMapping
from surveys.files.privacy import drop_personal_columns
from surveys.files.staging import (
    MAPPING,
    PREVIEW,
    Preview,
    StoredMapping,
    UnknownRecord,
    dump_table,
    load_table,
)
from surveys.files.unknown import TERM
from surveys.methods.criteria import FIELD
from surveys.methods.packing import overlay, with_code, with_unsure
from surveys.models import Expert, Questionnaire, Response, ResponseImport
from surveys.services.changes import has_ratings, lock, note_panel_change
from surveys.services.import_columns import leave_out_estimates, new_questions
from surveys.services.import_design import adopt
from surveys.services.import_plans import (
    Plan,
    basis_of,
    given,
    make_plan,
    require_ratings,
    warnings_of,
)
from surveys.services.recognition import keyed, remember

READ_RESPONSES = JobKind("surveys.read_responses", "Read responses")
IMPORT_RESPONSES = JobKind("surveys.import_responses", "Import responses")
IMPORT_AS_PROPOSED = JobKind("surveys.import_as_proposed", "Import responses")

_FROM_A_ROW = ("answers", "background", "weight", "score", "fingerprints")

CHOSEN = "you left it out"
GONE = "That file has since been imported, discarded or replaced."


class Asked(TypedDict, total=False):
    """The parameters of a job that reads responses. See ``Choices`` and ``Source``."""

    simulated: bool
    sheet: str
    encoding: str
    layout: str
    header_row: int
    no_response: list[str]
    columns: dict[str, str]
    equal_weights: bool


@dataclass(frozen=True)
class Corrections:
    """``included`` rows count although they were proposed to be left out, or seen before."""

    roles: list[str]
    spellings: dict[str, str]
    included: list[int]
    left_out: list[int]
    no_response: list[str] = field(default_factory=list)
    equal_weights: bool = False
    scale: str = ""
    terms: list[str] = field(default_factory=list)


class Overtaken(Exception):
    """The study has changed since the plan was made."""


def prepare_import(
    questionnaire: Questionnaire,
    source: Source,
    simulated: bool = False,
    choices: Choices | None = None,
) -> ResponseImport:
    """Read a file into an import that is not yet saved. ``update_preview`` comes next."""
    require_ratings(questionnaire)
    choices = choices or Choices(surface=PAGE)
    prompts = [question.prompt for question in questionnaire.rated_questions()]
    clues = Clues(prompts, questionnaire.scale, questionnaire.criteria, choices)
    grid, mapping = open_export(source, clues)
    leave_out_estimates(questionnaire, grid, mapping, clues)
    new = [] if prompts else new_questions(questionnaire, grid, mapping)
    table = drop_personal_columns(grid.table, mapping.roles, clues, partial(keyed, questionnaire))
    proposed = {str(number): why for number, why in mapping.left_out.items()}
    stored = StoredMapping(
        roles=[columns.UNKNOWN if role == columns.IGNORE else role for role in mapping.roles],
        left_out=proposed,
        spellings=mapping.spellings,
        proposed=proposed,
        forced=[],
        no_response=list(choices.no_response),
        equal_weights=choices.equal_weights,
        questions=[(question.code, question.label) for question in new],
        scale="",
        terms=[],
    )
    return ResponseImport(
        questionnaire=questionnaire,
        name=source.name,
        digest=_digest(source, grid),
        table=dump_table(table),
        stored_mapping=MAPPING.write(stored),
        simulated=simulated,
        scale_serial=questionnaire.scale_serial,
    )


def _digest(source: Source, grid: Grid) -> str:
    """With a row's number it marks the row's place, so each sheet and layout needs its own."""
    digest = hashlib.sha256(source.content)
    if source.sheet:
        digest.update(fold(source.sheet).encode())
    if grid.table.layout != ROWS:
        digest.update(grid.table.layout.encode())
    return digest.hexdigest()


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
    if (mapping["scale"], mapping["terms"]) != (corrections.scale, corrections.terms):
        # A term's number means another term on another scale.
        kept = corrections.spellings.items()
        mapping["spellings"] = {k: v for k, v in kept if v == "0" or not k.startswith(f"{TERM}|")}
    mapping["scale"], mapping["terms"] = corrections.scale, corrections.terms
    mapping["no_response"] = corrections.no_response
    mapping["equal_weights"] = corrections.equal_weights
    mapping["forced"] = included
    staged.stored_mapping = MAPPING.write(mapping)
    staged.save(update_fields=["stored_mapping"])


def store_preview(staged: ResponseImport, as_read: Json) -> None:
    """Unless the admin has corrected the mapping since: a later job then previews that."""
    row = ResponseImport.objects.filter(pk=staged.pk)
    if row.select_for_update().values_list("stored_mapping", flat=True).first() == as_read:
        staged.save(update_fields=["stored_preview", "stored_mapping", "scale_serial"])


def _current_mapping(staged: ResponseImport, surface: str) -> ColumnMapping:
    """The design may have changed since the upload; what no longer fits is unmapped."""
    questionnaire, stored = staged.questionnaire, staged.mapping
    codes = list(questionnaire.rated_questions().values_list("code", flat=True))
    if codes and stored["questions"]:
        # The codes that were proposed may belong to other questions now.
        roles = stored["roles"]
        stored["roles"] = [columns.UNKNOWN if r.startswith(columns.QUESTION) else r for r in roles]
        stored["questions"] = []
    asked = {columns.QUESTION + code for code in codes or dict(stored["questions"])}
    if (stored["scale"] or stored["terms"]) and has_ratings(questionnaire):
        stored["scale"], stored["terms"], stored["spellings"] = "", [], {}
    asked |= {columns.BACKGROUND + key for key in (FIELD, *(c.key for c in questionnaire.criteria))}
    if staged.scale_serial != questionnaire.scale_serial:
        stored["spellings"], staged.scale_serial = {}, questionnaire.scale_serial
    stored["roles"] = [
        role if ":" not in role or role in asked else columns.UNKNOWN for role in stored["roles"]
    ]
    staged.stored_mapping = MAPPING.write(stored)
    left_out = {int(number): why for number, why in stored["left_out"].items()}
    choices = Choices(
        no_response=stored["no_response"], equal_weights=stored["equal_weights"], surface=surface
    )
    return ColumnMapping(stored["roles"], left_out, stored["spellings"], choices)


def update_preview(staged: ResponseImport, is_for_review: bool = False) -> Plan | None:
    """Work out what importing would do. None if something stands in its way."""
    # One that was never saved comes through the API, and has no review page.
    surface = PAGE if staged.pk or is_for_review else CALL
    table, mapping = load_table(staged.table), _current_mapping(staged, surface)
    examples = [
        list(dict.fromkeys(filter(None, cells)))[:3] for cells in zip(*table.rows[:50], strict=True)
    ]
    preview = Preview(
        columns=list(zip(table.header, examples, strict=True)),
        left_out=sorted(mapping.left_out.items()),
        unknown=[],
        corrected=[key.split("|", 1) for key in mapping.spellings],
        layout=table.layout,
    )
    plan = None
    try:
        plan = make_plan(staged, table, mapping)
    except InputError as error:
        preview["error"] = str(error)
    if plan:
        preview["new"], preview["extended"] = len(plan.rows), len(plan.extended)
        preview["left_out"] = sorted(plan.left_out.items())
        preview["unknown"] = [
            UnknownRecord(kind=value.kind, text=value.text, message=value.message)
            for value in plan.found.unknown
        ]
        preview["warnings"], preview["notes"] = plan.warnings, plan.notes
        if plan.design.is_new:
            preview["questions"] = len(plan.design.prompts)
        if (proposal := plan.found.proposal) and not has_ratings(staged.questionnaire):
            preview["proposed_terms"], preview["proposal_basis"] = proposal
    else:
        preview["warnings"] = warnings_of(table)
    staged.stored_preview = PREVIEW.write(preview)
    return None if preview["unknown"] else plan


@transaction.atomic
def commit_import(
    staged: ResponseImport, plan: Plan, insist: bool = True, user: User | None = None
) -> Plan | None:
    """Import every row of the plan. If something stands in the way, only the preview changes.

    The plan was made before the lock. If the study has changed since, ``insist`` says whether to
    plan again while others wait, or to raise ``Overtaken``.
    """
    questionnaire = staged.questionnaire
    lock(questionnaire)
    if staged.pk and not ResponseImport.objects.filter(pk=staged.pk).exists():
        raise InputError(GONE)
    if plan.basis != basis_of(questionnaire):
        if not insist:
            raise Overtaken
        again = update_preview(staged)
        if again is None:
            return None
        plan = again
    if plan.rows:
        adopt(questionnaire, user, plan.design)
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
    slots = {p.code: slot for p, slot in zip(plan.design.prompts, plan.design.slots, strict=True)}
    responses = []
    for row in plan.rows:
        # A further round's file need not give every answer, or the backgrounds and weights, again.
        before = row.revised or Response(expert=experts[row.index])
        answers = overlay(before.answers, row.answers)
        for code in found.declined.get(found.numbers[row.index], ()) if row.revised else ():
            answers = with_code(answers, slots[code], 0)
        for code in found.unsure.get(found.numbers[row.index], ()):
            answers = with_unsure(answers, slots[code])
        weight, score = given(found.weights[row.index]), given(found.scores[row.index])
        responses.append(
            Response(
                pk=before.pk if row.joins else None,
                questionnaire=questionnaire,
                expert_id=before.expert_id,
                round_number=questionnaire.round_number,
                version=questionnaire.version,
                answers=answers,
                estimates=before.estimates,
                background=before.background | found.backgrounds[row.index],
                weight=before.weight if weight is None else weight,
                score=before.score if score is None else score,
                exclusion=before.exclusion,
                fingerprints=row.marks.fingerprints,
                submitted_at=now,
            )
        )
    joined = [response for response in responses if response.pk]
    Response.objects.bulk_create([r for r in responses if not r.pk], batch_size=2_000)
    Response.objects.bulk_update(joined, _FROM_A_ROW, batch_size=500)
    for response, marks in plan.extended.items():
        response.answers = overlay(response.answers, marks.answers)
        response.fingerprints = marks.fingerprints
    Response.objects.bulk_update(plan.extended, ["answers", "fingerprints"], batch_size=500)
    if staged.simulated:
        Expert.objects.filter(pk__in=[r.expert_id for r in plan.extended]).update(simulated=True)
    if plan.recognised:
        remember(plan.recognised)
        questionnaire.cache_key = secrets.token_hex(16)  # Other plans did not know these ids.
        questionnaire.save(update_fields=["cache_key"])
    if staged.pk:
        discard(questionnaire)
    if plan.rows or plan.extended:
        audit.record(questionnaire.study, plan.summary)
        note_panel_change(questionnaire)
    return plan


def import_responses(questionnaire: Questionnaire, source: Source, simulated: bool = False) -> Plan:
    """Import a file with the mapping as proposed."""
    staged = prepare_import(questionnaire, source, simulated)
    return commit_or_refuse(staged, update_preview(staged))


def commit_or_refuse(
    staged: ResponseImport, plan: Plan | None, insist: bool = True, user: User | None = None
) -> Plan:
    if plan and (committed := commit_import(staged, plan, insist, user)):
        return committed
    raise InputError(staged.preview.get("error") or staged.preview["unknown"][0]["message"])
