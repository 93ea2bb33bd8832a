"""Opening a responses table, ours or anyone's, and proposing how to read it."""

from collections import Counter
from typing import NamedTuple

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.source import Source
from likelypath.text import Names, fold, listing, quote, squash
from surveys.files import columns, events, unfinished
from surveys.files.clues import Clues
from surveys.files.layouts import long, read_grid
from surveys.files.layouts.layout import COLUMNS, LONG, NAMES_EXPERTS, Grid, titled
from surveys.files.mapping import ColumnMapping

_ROWS_SAMPLED = 200


class Export(NamedTuple):
    grid: Grid
    mapping: ColumnMapping


def open_export(source: Source, clues: Clues) -> Export:
    """Without a questionnaire, each column of terms is an event that its title names."""
    grid = read_grid(source, clues)
    table = grid.table
    limits.EXPERTS.check(len(table.rows), table.name)
    assigned = _assigned_roles(grid, clues)
    roles = _guess_roles(grid, assigned, clues)
    if not clues.prompts:
        _name_events(grid, roles, clues)
    roles = [role or columns.UNKNOWN for role in roles]
    limits.QUESTIONS.check(sum(role.startswith(columns.QUESTION) for role in roles), table.name)
    _note_early_stops(grid, roles, clues)
    left_out = unfinished.rows_to_leave_out(table, roles)
    if table.layout == COLUMNS:
        left_out = {n: why.replace("summary row", "summary") for n, why in left_out.items()}
    return Export(grid, ColumnMapping(roles, grid.left_out | left_out, choices=clues.choices))


def _assigned_roles(grid: Grid, clues: Clues) -> dict[int, str]:
    """The roles that the user gave, by column. A column's number serves for its title."""
    table = grid.table
    assigned: dict[int, str] = {}
    for title, name in clues.choices.columns.items():
        if table.layout == LONG and name in (*long.PARTS, columns.IGNORE):
            name = columns.IGNORE if name == columns.IGNORE else ""
            if not name or fold(title) not in map(fold, grid.titles):
                continue  # The layout has seen to it.
        names = zip(table.header, grid.titles, grid.subtitles, strict=True)
        found = [n for n, own in enumerate(names) if fold(title) in map(fold, filter(None, own))]
        numbers = [n for n, own in grid.captions.items() if fold(title) in (fold(own), str(n))]
        if numbers and not found and fold(name) in (columns.IGNORE, columns.EXPERT):
            if fold(name) == columns.IGNORE:
                grid.left_out |= dict.fromkeys(numbers, "you left it out")
            continue
        if not found and title.isdecimal() and 1 <= int(title) <= len(table.header):
            found = [int(title) - 1]
        if not found:
            titles = listing([quote(own, 40) for own in table.header if own])
            raise located(table.name, f"No column is titled {quote(title)}. There are {titles}.")
        assigned |= dict.fromkeys(found, _role_named(name, table.name, clues))
    return assigned


def _role_named(name: str, place: str, clues: Clues) -> str:
    if code := Names(prompt.code for prompt in clues.prompts).find(name):
        return columns.QUESTION + code
    if fold(name) == columns.IGNORE:
        return columns.IGNORE
    if fold(name) in (columns.EXPERT, columns.WEIGHT, columns.SCORE):
        return fold(name)
    if (role := clues.matcher.other_role(name)).startswith(columns.BACKGROUND):
        return role
    if name and not clues.prompts:
        return columns.QUESTION + name
    keys = listing([*(c.key for c in clues.criteria), "expert", "weight", "ignore"], last="or")
    raise located(place, f"{quote(name)} is no role for a column. Give a question's code, {keys}.")


def _guess_roles(grid: Grid, assigned: dict[int, str], clues: Clues) -> list[str]:
    """A role that is still open is ""."""
    matcher = clues.matcher
    own = [
        "" if matcher.is_exactly_a_question(title) else grid.tool.role(title)
        for title in grid.titles
    ]
    free = [not role and position not in assigned for position, role in enumerate(own)]
    titles = [_best_title(title, grid, clues) for title in grid.titles]
    matched = matcher.match(
        [title if is_free else "" for title, is_free in zip(titles, free, strict=True)],
        [title if is_free else "" for title, is_free in zip(grid.subtitles, free, strict=True)],
    )
    roles: list[str] = []
    for position in range(len(own)):
        if position in matched:
            role = columns.QUESTION + matched[position]
        else:
            role = own[position] or _other_role(grid, position, clues)
        if role in assigned.values() and role != columns.IGNORE:
            role = columns.IGNORE  # The user gave its role to another column.
        roles.append(assigned.get(position, role))
        if role == columns.EXPERT and roles.count(role) > 1 and position not in assigned:
            roles[position] = columns.HOUSEKEEPING
    _spare_other_forms(grid, roles, clues)
    return roles


def _best_title(title: str, grid: Grid, clues: Clues) -> str:
    parts = [title, *(grid.tool.alternatives(title) if grid.tool.alternatives else ())]
    return next(filter(clues.matcher.names_a_question, parts), title)


def _other_role(grid: Grid, position: int, clues: Clues) -> str:
    title, subtitle, matcher = grid.titles[position], grid.subtitles[position], clues.matcher
    cells = [row[position] for row in grid.table.rows[:_ROWS_SAMPLED]]
    given = clues.given(cells)
    holds_terms = bool(given) and all(map(clues.is_term, given))
    names = (title, subtitle, *(grid.tool.split(title) if grid.tool.split else ()))
    role = next(filter(None, map(matcher.other_role, names)), "")
    if position in grid.events:
        in_words = holds_terms and not any(cell[0].isdigit() for cell in given)
        if unfinished.is_a_summary(title):
            return columns.HOUSEKEEPING
        if in_words or (holds_terms and role in (columns.PERSONAL, columns.HOUSEKEEPING)):
            return ""
        if fold(title) in ("w", "wi") and not role:
            return "" if holds_terms else columns.WEIGHT
    if role:
        return role
    if squash(title) in ("complete", "completed", "submitted", "完成"):
        return columns.SUBMITTED if unfinished.tells_who_finished(cells) else ""
    if title.endswith("_complete") and "0" in cells and unfinished.tells_who_finished(cells):
        return columns.FINISHED
    if position == 0 and not holds_terms and titled(NAMES_EXPERTS, title):
        return columns.EXPERT if len(set(cells)) == len(cells) else ""
    if position == 0 and fold(title) in ("#", "s/n", "sn", "nr", "nr."):
        return columns.HOUSEKEEPING
    hinted = matcher.hinted_role(subtitle or title)
    # Years of service, or any option's number, could be taken for the numbers of terms.
    is_asked_of_the_expert = hinted == columns.BACKGROUND + "service" and "".join(given).isdecimal()
    return hinted if not holds_terms or is_asked_of_the_expert else ""


def _spare_other_forms(grid: Grid, roles: list[str], clues: Clues) -> None:
    """REDCap ends each form with whether it is complete. Only forms with ratings matter."""
    if sum(role == columns.FINISHED for role in roles) < 2:
        return
    has_ratings = False
    for position, role in enumerate(roles):
        if role == columns.FINISHED:
            if not has_ratings:
                roles[position] = columns.HOUSEKEEPING
            has_ratings = False
        elif role.startswith(columns.QUESTION):
            has_ratings = True
        elif not role and not clues.prompts:
            has_ratings |= clues.mostly_ratings(row[position] for row in grid.table.rows)


def _name_events(grid: Grid, roles: list[str], clues: Clues) -> None:
    table, tallies = grid.table, {}
    # A large table is judged by rows from all through it.
    sample = table.rows[:: max(len(table.rows) // _ROWS_SAMPLED, 1)]
    for position, role in enumerate(roles):
        if not role and table.header[position]:
            tally = Counter(clues.given(row[position] for row in sample))
            tallies[position] = tally or Counter(clues.given(row[position] for row in table.rows))
    found = events.find_events(grid, tallies, clues)
    for position in found:
        name = events.event_name(grid.titles[position], grid.subtitles[position], grid)
        roles[position] = columns.QUESTION + name.code
    in_numbers = [c for c in sorted(found) if tallies[c] and "".join(tallies[c]).isdecimal()]
    in_words = [c for c in found if tallies[c] and not any(v[0].isdigit() for v in tallies[c])]
    if in_numbers and len(in_words) > len(in_numbers):
        table.notes.append(
            "Warning: These are read as events, but hold numbers where the others hold words: "
            f"{listing([quote(table.header[c]) for c in in_numbers])}. If one is no rating, use "
            f"{clues.choices.control('column', columns.IGNORE)}."
        )


def _note_early_stops(grid: Grid, roles: list[str], clues: Clues) -> None:
    """Where no column says which rows are unfinished."""
    table = grid.table
    optional = {columns.QUESTION + prompt.code for prompt in clues.prompts if not prompt.required}
    asked = [n for n, r in enumerate(roles) if r.startswith(columns.QUESTION) and r not in optional]
    least = max((len(asked) + 1) // 2, 2) if grid.tool.marks_unfinished else 1
    if grid.events or {columns.FINISHED, columns.SUBMITTED} & set(roles) or len(asked) <= least:
        return
    if numbers := unfinished.stopping_early(table, asked, least):
        table.notes.append(
            f"Warning: These rows stop before the last questions, and may be unfinished: "
            f"{listing(numbers)}. The answers that they have count."
        )
