"""What a user has said about a responses file, which overrules the reader's guesses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from likelypath.errors import InputError
from likelypath.tables.reading import clean
from likelypath.text import quote

COMMAND, PAGE, CALL = "command", "page", "call"

_UPLOAD = "under “Reading options” on the upload page"
# How each guess is overruled: by a flag, on the site, and by a keyword of the library or the API.
_CONTROLS = {
    "sheet": ("--sheet NAME", f"“Sheet” {_UPLOAD}", "the option sheet"),
    "layout": ("--layout {}", f"“Layout” {_UPLOAD}", "the option layout={}"),
    "header": ("--header-row N", f"“Header row” {_UPLOAD}", "the option header_row"),
    "long": (
        "--column TITLE={}",
        f"“Column of {{}}s” {_UPLOAD}",
        "the option columns, as TITLE={}",
    ),
    "column": ("--column TITLE={}", "its menu under “Columns”", "the option columns, as TITLE={}"),
    "include": (
        "use --column TITLE=expert",
        "tick it under “Columns left out”",
        "use the option columns, as TITLE=expert",
    ),
    "leave": (
        "--column N=ignore",
        "“Other columns to leave out”",
        "the option columns, as N=ignore",
    ),
    "no_response": ("--no-response VALUE", "“No response”", "the option no_response"),
    "equal": ("--equal-weights", "“Weigh these experts equally”", "the option equal_weights"),
    "scale": ("--scale", "“Scale”", "a scale of those terms"),
}


@dataclass(frozen=True)
class Choices:
    """``columns`` gives a role by a column's title. ``surface`` is where messages are read."""

    layout: str = ""
    header_row: int = 0
    no_response: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    equal_weights: bool = False
    surface: str = COMMAND

    def control(self, name: str, value: str = "") -> str:
        """What to call the control that overrules a guess."""
        return _CONTROLS[name][(COMMAND, PAGE, CALL).index(self.surface)].format(value)


def read_columns(assignments: Iterable[str]) -> dict[str, str]:
    """Roles by title, from texts such as ``Job title=position``. A title may hold ``=`` too."""
    roles = {}
    for text in assignments:
        title, _, role = map(clean, text.rpartition("="))
        if not title or not role:
            raise InputError(f"{quote(text)} gives no column a role. Write it as TITLE=ROLE.")
        roles[title] = role
    return roles
