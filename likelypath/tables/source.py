"""A file's name and bytes, wherever they came from."""

from dataclasses import dataclass, field
from pathlib import Path

from likelypath import limits
from likelypath.errors import located


@dataclass(frozen=True)
class Source:
    """``plain`` vouches for comma-separated text that starts with its header.

    The columns titled in ``numeric`` were written from numbers, so their points are decimal marks.
    ``sheet`` and ``encoding`` are the user's choices, where they overrule a guess.
    ``preferred_sheet`` was chosen for several files at once: it is read if it holds the table.
    With ``percent_signs``, a number that a workbook shows as a percentage is read as 5%, not 0.05.
    """

    name: str
    content: bytes = field(repr=False)
    plain: bool = False
    numeric: frozenset[str] = frozenset()
    sheet: str = ""
    encoding: str = ""
    preferred_sheet: str = ""
    percent_signs: bool = False

    def __post_init__(self) -> None:
        limits.FILE_MB.check(len(self.content) / limits.MEGABYTE, self.name)

    @classmethod
    def open(cls, path: str | Path) -> "Source":
        try:
            with Path(path).open("rb") as file:
                return cls(str(path), file.read(limits.FILE_MB.value * limits.MEGABYTE + 1))
        except OSError as error:
            raise located(
                str(path), f"The file cannot be read ({error.strerror}). Check its name."
            ) from error
