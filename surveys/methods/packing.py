"""A response's answers as one string, with a character for each question's slot.

One row per response makes saving an answer a single update, and loading a panel a single scan.
"""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from surveys.methods.panel import Codes

BLANK = "."
# "I can't judge this", for a question of any kind. It is an answer, but its code is 0.
UNSURE = "?"
_CHARACTERS = ".123456789ABCDEFGH"
MOST_CODES = len(_CHARACTERS) - 1
_TO_CHARACTERS = bytes.maketrans(bytes(range(len(_CHARACTERS))), _CHARACTERS.encode())
_TO_CODES = bytes.maketrans((_CHARACTERS + UNSURE).encode(), bytes([*range(len(_CHARACTERS)), 0]))


def code_at(packed: str, slot: int) -> int:
    """The code in a slot, counted from 0. A blank, or a slot past the end, gives 0.

    Example:
        >>> [code_at("3.A", slot) for slot in range(4)]
        [3, 0, 10, 0]
    """
    if slot >= len(packed) or packed[slot] == UNSURE:
        return 0
    return _CHARACTERS.index(packed[slot])


def unsure_slots(packed: str) -> list[int]:
    """Those with the answer "I can't judge this".

    Example:
        >>> unsure_slots("3?.?")
        [1, 3]
    """
    if UNSURE not in packed:
        return []
    return [slot for slot, character in enumerate(packed) if character == UNSURE]


def with_code(packed: str, slot: int, code: int) -> str:
    """The answers with ``code`` in a slot, counted from 0.

    Blanks are trimmed from the end, so a response without answers is the empty string.

    Example:
        >>> with_code("", 2, 7), with_code("..7", 2, 0)
        ('..7', '')
    """
    return _with_character(packed, slot, _CHARACTERS[code])


def with_unsure(packed: str, slot: int) -> str:
    """The answers with "I can't judge this" in a slot.

    Example:
        >>> with_unsure("3", 2)
        '3.?'
    """
    return _with_character(packed, slot, UNSURE)


def _with_character(packed: str, slot: int, character: str) -> str:
    padded = packed.ljust(slot, BLANK)
    return (padded[:slot] + character + padded[slot + 1 :]).rstrip(BLANK)


def overlay(earlier: str, later: str) -> str:
    """The later answers, and the earlier ones where it has none.

    Example:
        >>> overlay("123", ".5.4")
        '1534'
    """
    pairs = zip_longest(earlier, later, fillvalue=BLANK)
    return "".join(old if new == BLANK else new for old, new in pairs)


def pack(codes: Codes, slots: Sequence[int]) -> list[str]:
    """A string for each expert.

    Args:
        codes: Expert by question.
        slots: Each question's position in the string.

    Example:
        >>> import numpy as np
        >>> pack(np.array([[4, 7], [2, 0]], dtype=np.uint8), slots=[0, 2])
        ['4.7', '2']
    """
    spread = np.zeros((len(codes), max(slots, default=0) + 1), dtype=np.uint8)
    spread[:, list(slots)] = codes
    return [row.tobytes().translate(_TO_CHARACTERS).decode().rstrip(BLANK) for row in spread]


def unpack(packed: Sequence[str], slots: Sequence[int]) -> Codes:
    """The codes, expert by question, that ``pack`` made into strings.

    Args:
        packed: A string for each expert.
        slots: Each question's position in the string.

    Example:
        >>> unpack(["4.7", "2"], slots=[0, 2]).tolist()
        [[4, 7], [2, 0]]
    """
    width = max(slots, default=0) + 1
    joined = "".join(row[:width].ljust(width, BLANK) for row in packed).encode()
    spread = np.frombuffer(joined.translate(_TO_CODES), np.uint8).reshape(len(packed), width)
    return spread[:, list(slots)]
