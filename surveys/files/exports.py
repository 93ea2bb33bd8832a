"""Opening a responses table, ours or a survey tool's, and proposing how to read it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.reading import read_scored_table
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import fold, quote, squash
from surveys.files import columns
from surveys.methods.criteria import FIELD, Criterion
from surveys.methods.panel import Prompt
from surveys.methods.scales import Scale

NO_RESPONSE = frozenset({"", "nr", "n/a", "na", "no response", "no answer", "(跳过)", "(空)"})

_PERSONAL_VALUE = re.compile(r"\S@\S+\.\w|\b\d{1,3}(\.\d{1,3}){3}\b|^([\da-f]{0,4}:){3,}", re.I)
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|mean|average|median|min(imum)?|max(imum)?|sd)( values?)?:?"
    r"|合计|总计|平均值?"
)
_ROWS_SAMPLED = 200


@dataclass
class ColumnMapping:
    """How to read a table. ``roles`` has one entry per column; see ``columns``.

    ``left_out`` gives the reason by row number. ``spellings`` says what an unknown value means,
    under the key ``<kind of role>|<value>``.
    """

    roles: list[str]
    left_out: dict[int, str] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)


class Export(NamedTuple):
    table: Table
    mapping: ColumnMapping


def open_export(
    source: Source, prompts: Sequence[Prompt], scale: Scale, criteria: Sequence[Criterion]
) -> Export:
    """Without ``prompts``, each column that is nothing else is an event named by its title."""
    matcher = columns.Matcher(prompts, criteria)

    def score(row: Sequence[str]) -> float:
        titles = set(row) - {""}
        known = sum(map(matcher.recognises, titles))
        if len(titles) < 2:
            return known / 2
        if prompts:
            return known + len(titles) / 10_000
        # With nothing to recognise, the header is the fullest row that holds no answers.
        return known + sum(scale.code(title) is None for title in titles) / 10_000

    remedy = "The table needs a column named expert and one column for each event."
    table = read_scored_table(source, score, remedy, limits.EXPERTS)
    table, titles, subtitles = _merge_header_rows(table)
    limits.EXPERTS.check(len(table.rows), table.name)
    matched = matcher.match(titles, subtitles)
    roles: list[str] = []
    for position, (title, subtitle) in enumerate(zip(titles, subtitles, strict=True)):
        if position in matched:
            roles.append(columns.QUESTION + matched[position])
            continue
        role = matcher.other_role(title) or matcher.other_role(subtitle)
        if not role and not _holds_terms(table, position, scale):
            role = matcher.hinted_role(subtitle or title)
        if role == columns.EXPERT and role in roles:
            role = columns.HOUSEKEEPING
        if not role and not prompts and title:
            role = columns.QUESTION + title
        roles.append(role or columns.UNKNOWN)
    limits.QUESTIONS.check(sum(role.startswith(columns.QUESTION) for role in roles), table.name)
    return Export(table, ColumnMapping(roles, _rows_to_leave_out(table, roles)))


def _merge_header_rows(table: Table) -> tuple[Table, list[str], list[str]]:
    """Qualtrics writes short names, then wording, then a row of its internal ids."""
    titles, subtitles, skipped = table.header, [""] * len(table.header), 0
    internal = [row[0].startswith('{"ImportId"') for row in table.rows[:2]]
    if any(internal):
        skipped = internal.index(True) + 1
        subtitles = table.rows[0] if skipped == 2 else subtitles
    elif titles[0] == "StartDate" and table.rows[0][0] == "Start Date":
        skipped, subtitles = 1, table.rows[0]
    if not skipped:
        return table, titles, subtitles
    if len(table.rows) == skipped:
        raise located(table.name, "There are no rows below the header. Add at least one.")
    header = [
        title if squash(subtitle) in ("", squash(title)) else f"{title}: {subtitle}"
        for title, subtitle in zip(titles, subtitles, strict=True)
    ]
    rows, numbers = table.rows[skipped:], table.numbers[skipped:]
    return replace(table, header=header, rows=rows, numbers=numbers), titles, subtitles


def _holds_terms(table: Table, position: int, scale: Scale) -> bool:
    values = {row[position] for row in table.rows[:_ROWS_SAMPLED]}
    values = {value for value in values if fold(value) not in NO_RESPONSE}
    return bool(values) and all(map(scale.code, values))


def _rows_to_leave_out(table: Table, roles: list[str]) -> dict[int, str]:
    left_out = {}
    for position, role in enumerate(roles):
        if role not in (columns.STATUS, columns.FINISHED, columns.SUBMITTED, columns.EXPERT):
            continue
        for number, row in zip(table.numbers, table.rows, strict=True):
            value = fold(row[position])
            if role == columns.STATUS and _is_trial(value, columns.FINISHED in roles):
                left_out[number] = f"it is marked {quote(row[position])}, as a preview or test"
            elif role == columns.STATUS and value in ("incomplete", "partial", "in progress"):
                left_out[number] = "it is unfinished"
            elif role == columns.FINISHED and value in ("false", "0", "no"):
                left_out.setdefault(number, "it is unfinished")
            elif role == columns.SUBMITTED and value in ("", "n"):
                left_out.setdefault(number, "it was never submitted")
            elif role == columns.EXPERT and _SUMMARY.fullmatch(value):
                left_out[number] = f"it is a summary row, {quote(row[position])}"
    return left_out


def _is_trial(status: str, from_qualtrics: bool) -> bool:
    # Qualtrics's numeric exports write 1 for a preview, 2 for a test and 8 for spam.
    numbered = from_qualtrics and status in ("1", "2", "8", "9", "12", "17")
    return numbered or any(word in status for word in ("preview", "test", "spam"))


def drop_personal_columns(table: Table, mapping: ColumnMapping) -> Table:
    """A copy of ``table`` that is fit to store. ``mapping`` marks the columns it has emptied."""
    for position, role in enumerate(mapping.roles):
        if role == columns.UNKNOWN and any(
            _PERSONAL_VALUE.search(row[position]) for row in table.rows
        ):
            mapping.roles[position] = columns.PERSONAL
    if (role := columns.BACKGROUND + FIELD) in mapping.roles:
        for row in table.rows:
            if _PERSONAL_VALUE.search(row[position := mapping.roles.index(role)]):
                row[position] = ""
    kept = [role not in (columns.PERSONAL, columns.HOUSEKEEPING) for role in mapping.roles]
    rows = [
        [cell if keep else "" for cell, keep in zip(row, kept, strict=True)] for row in table.rows
    ]
    return replace(table, rows=rows)
