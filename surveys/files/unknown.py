"""Values that cannot be read, which are collected so that all can be corrected at once."""

from dataclasses import dataclass

TERM = "term"
MOST_UNKNOWN = 100


@dataclass(frozen=True)
class UnknownValue:
    """``kind`` is ``TERM`` or a criterion's key. ``message`` names where it first occurs."""

    kind: str
    text: str
    message: str

    @property
    def key(self) -> str:
        return f"{self.kind}|{self.text}"
