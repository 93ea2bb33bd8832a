"""What importing a table would do: which rows are new, which revise an expert, which repeat."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean

from likelypath import limits
from likelypath.errors import InputError
from likelypath.tables.table import Table
from likelypath.text import counted, listing
from surveys.files.answers import FITS_FIVE_TERMS
from surveys.files.backgrounds import WEIGH_EQUALLY
from surveys.files.mapping import ColumnMapping
from surveys.files.responses import Responses, read_responses
from surveys.kinds import kind_of
from surveys.methods.packing import pack
from surveys.models import Questionnaire, Response, ResponseImport
from surveys.services.import_design import Design, design_of
from surveys.services.recognition import (
    Earlier,
    Lookalikes,
    Marks,
    codes_only,
    find_downloaded,
    hashes_of_id,
    keyed,
    levels_of,
    plain_name,
)

REPEATED = "it was imported before"
_WARNING = "Warning: "


@dataclass(frozen=True)
class Row:
    """A row that would be imported. ``revised`` is its expert's response in an earlier round.

    If the row ``joins`` it, that response is of this round instead, and has only its estimates.
    """

    index: int
    answers: str
    marks: Marks
    revised: Response | None
    joins: bool = False

    @property
    def has_rated(self) -> bool:
        return self.revised is not None and bool(codes_only(self.revised.answers))


@dataclass(frozen=True)
class Plan:
    """``recognised`` are the new marks of earlier responses that had lost theirs.
    ``extended`` are responses of this round to which the file adds answers.

    ``basis`` changes with anything in the study that the plan rests on.
    """

    basis: tuple[object, ...]
    design: Design
    found: Responses
    rows: list[Row]
    left_out: dict[int, str]
    warnings: list[str]
    notes: list[str]
    recognised: dict[Response, Marks] = field(default_factory=dict)
    extended: dict[Response, Marks] = field(default_factory=dict)

    @property
    def summary(self) -> str:
        said = f"Imported {counted(len(self.rows), 'response')}."
        if self.extended:
            said += f" Added answers to {counted(len(self.extended), 'earlier response')}."
        if self.design.is_new and self.rows:
            said += f" Added {counted(len(self.design.prompts), 'question')}."
        return said


def require_ratings(questionnaire: Questionnaire) -> None:
    kind = kind_of(questionnaire)
    if not kind.uses_scale:
        raise InputError(kind.import_refusal())


def basis_of(questionnaire: Questionnaire) -> tuple[object, ...]:
    serials = questionnaire.cache_key, questionnaire.panel_serial, questionnaire.round_number
    return *serials, questionnaire.experts.count()


def make_plan(staged: ResponseImport, table: Table, mapping: ColumnMapping) -> Plan:
    questionnaire = staged.questionnaire
    basis = basis_of(questionnaire)
    require_ratings(questionnaire)
    design = design_of(staged)
    found = read_responses(table, mapping, design.prompts, design.scale, questionnaire.criteria)
    if questionnaire.round_number > 1:  # The first round has settled the scale.
        found.warnings = [warning for warning in found.warnings if warning != FITS_FIVE_TERMS]
    found.warnings = warnings_of(table) + found.warnings
    notes = [note for note in table.notes if not note.startswith(_WARNING)] + found.notes
    if found.unknown:
        return Plan(basis, design, found, [], found.left_out, found.warnings, notes)
    earlier = Earlier(questionnaire)
    packed = pack(found.codes, design.slots)
    all_marks = list(_mark_rows(staged, found, packed))
    included = set(staged.mapping["forced"])
    forced = {index for index, number in enumerate(found.numbers) if number in included}
    repeats = {
        index: same
        for index, marks in enumerate(all_marks)
        if index not in forced and (same := earlier.repeated_by(marks))
    }
    extended = {}
    for index, marks in enumerate(all_marks):
        if index not in repeats and index not in forced and (known := earlier.extended_by(marks)):
            repeats[index], extended[known] = known, marks
    others = {i: marks for i, marks in enumerate(all_marks) if i not in repeats and i not in forced}
    alike = earlier.lookalikes(others)
    left_out = dict(found.left_out) | {found.numbers[index]: REPEATED for index in repeats}
    for index, response in repeats.items():
        if response in extended:
            left_out[found.numbers[index]] = f"{REPEATED}, and only its further answers are added"
    recognised = {}
    if alike.are_the_same:
        for index, response in alike.responses.items():
            left_out[found.numbers[index]] = (
                f"{response.expert} has the same answers, so {REPEATED}"
            )
        recognised = {alike.responses[index]: all_marks[index] for index in alike.unmistakable}
        repeats |= alike.responses
    downloaded = find_downloaded(earlier, questionnaire, found.ids, all_marks)
    downloaded -= repeats.keys() | forced
    for index in downloaded:
        left_out[found.numbers[index]] = f"the study has these answers of {found.ids[index]}"
    left = repeats.keys() | downloaded
    if downloaded and (changed := [n for i, n in enumerate(found.numbers) if i not in left]):
        found.warnings.append(
            f"This seems to be the study's own download. Check rows {listing(changed)}: a "
            "pseudonym is no id, so with other answers it can count as a further expert."
        )

    rows, namesakes = [], 0
    for index, marks in enumerate(all_marks):
        if index in left:
            continue
        revised = earlier.find(marks)
        joins = revised is not None and earlier.awaits_ratings(revised)
        if revised and revised.round_number == questionnaire.round_number and not joins:
            revised, namesakes = None, namesakes + 1
        rows.append(Row(index, packed[index], marks, revised, joins))
    limits.EXPERTS.check(questionnaire.experts.count() + sum(not row.revised for row in rows))
    if mapping.choices.equal_weights:
        _weigh_equally(found, rows, earlier)
    if questionnaire.round_number > 1 and (silent := found.declined.keys() & found.left_out):
        found.warnings.append(
            f"Rows {listing(sorted(silent))} are left out, so any earlier answers of those experts "
            "stand, even where they now give none. To drop them, exclude their responses."
        )
    if any(row.has_rated for row in rows):
        kept = "experts of earlier rounds keep their weights, and any new ones weigh equally"
        found.warnings = [warning.replace(WEIGH_EQUALLY, kept) for warning in found.warnings]
    reweighted = sum(all_marks[i].weight not in (None, same.weight) for i, same in repeats.items())
    warnings = [
        *_recognition_warnings(earlier, rows, alike, found.numbers),
        *_overlap_warnings(earlier, rows, namesakes, bool(left)),
        *_weight_warnings(earlier, found, rows, reweighted),
    ]
    return Plan(
        basis, design, found, rows, left_out, found.warnings + warnings, notes, recognised, extended
    )


def _weigh_equally(found: Responses, rows: list[Row], earlier: Earlier) -> None:
    """New experts get the mean of any earlier weights. Earlier experts keep what they have."""
    weights = [response.weight for response in earlier.responses if response.weight is not None]
    for row in rows:
        if row.has_rated:
            found.backgrounds[row.index] = {}
        else:
            found.weights[row.index] = fmean(weights or [1])
    if any(codes_only(response.answers) for response in earlier.responses):
        found.warnings.append(
            "Experts who were imported before keep their weights. Each new one weighs as much as "
            "they do on average."
        )


def warnings_of(table: Table) -> list[str]:
    return [note.removeprefix(_WARNING) for note in table.notes if note.startswith(_WARNING)]


def _mark_rows(staged: ResponseImport, found: Responses, packed: list[str]) -> Iterator[Marks]:
    questionnaire, twins = staged.questionnaire, Counter[str]()
    for index, answers in enumerate(packed):
        name, levels = plain_name(found.ids[index]), levels_of(found.backgrounds[index])
        expert, also = hashes_of_id(questionnaire, name)
        content = keyed(questionnaire, name, levels, answers)
        twins[content] += 1
        yield Marks(
            expert=expert,
            also=also,
            content=f"{content}-{twins[content]}",
            place=keyed(questionnaire, staged.digest, found.numbers[index]),
            answers=answers,
            levels=levels,
            weight=given(found.weights[index]),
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
    elif joining := sum(row.joins for row in rows):
        yield (
            f"Rows with the id of an expert whose estimates were imported before ({joining}) are "
            f"taken for that expert. The other rows ({len(rows) - joining}) count as new experts."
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
    new = [w for row in rows if (w := given(found.weights[row.index])) is not None]
    if before and new and not fmean(before) / 2 <= fmean(new) <= 2 * fmean(before):
        yield (
            f"These weights average {fmean(new):.3g}, and the earlier {fmean(before):.3g}. "
            "They are pooled as they are, so check that both files use the same scale."
        )


def given(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
