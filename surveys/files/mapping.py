"""How a responses table is to be read."""

from dataclasses import dataclass, field

from surveys.files.choices import Choices


@dataclass
class ColumnMapping:
    """``roles`` has one entry per column; see ``columns``.

    ``left_out`` gives the reason by row number. ``spellings`` says what an unknown value means,
    under the key ``<kind of role>|<value>``.
    """

    roles: list[str]
    left_out: dict[int, str] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)
    choices: Choices = field(default_factory=Choices)
