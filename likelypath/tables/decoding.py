"""From bytes to text, for UTF-8, UTF-16, GB18030 and Windows-1252.

The last two carry no mark, and many files are valid in both. A table is nearly all ASCII, which
leaves statistical detectors little to go on, so each reading is judged by its other characters
alone: the wrong one yields characters that the language would not put there.
"""

import codecs
import re
from itertools import islice
from typing import NamedTuple

from likelypath.errors import located
from likelypath.tables.source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RUN = re.compile(r"[^\x00-\x7f]+")
_WESTERN_SIGNS = frozenset("‘’“”„–—…•€£¥§©®™°±²³µ·«»¼½¾×÷¿¡ºª´‰\xa0\xad")
_MOST_RUNS = 5_000
_MOST_ODDNESS = 0.3
_REMEDY = "Save the file as “CSV UTF-8” or as XLSX."


class _Reading(NamedTuple):
    oddness: float
    encoding: str
    text: str


def decode(source: Source) -> tuple[str, str]:
    """The file's text, and the name of its encoding if that had to be inferred."""
    content = source.content
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content)
    try:
        return content.decode(encoding or "utf-8"), ""
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1

    readings = []
    if encoding is None:
        for name, oddness in (("Windows-1252", _western_oddness), ("GB18030", _chinese_oddness)):
            try:
                text = content.decode(name)
            except UnicodeDecodeError:
                continue
            runs = list(islice(_RUN.finditer(text), _MOST_RUNS))
            readings.append(_Reading(sum(map(oddness, runs)) / len(runs), name, text))
    best = min(readings, key=lambda reading: reading.oddness, default=None)
    if best is None or best.oddness > _MOST_ODDNESS:
        raise located(
            f"{source.name}, row {row}",
            f"The text is not in one of UTF-8, UTF-16, GB18030 or Windows-1252. {_REMEDY}",
        )
    return best.text, best.encoding


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) * 10 <= len(content[:2000]):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _latin_neighbours(run: re.Match[str]) -> int:
    start, end = run.span()
    around = run.string[max(start - 1, 0) : start] + run.string[end : end + 1]
    return sum(character.isalpha() for character in around)


def _western_oddness(run: re.Match[str]) -> float:
    characters = run.group()
    letters = [c for c in characters if c not in _WESTERN_SIGNS]
    if not all(c.isalpha() for c in letters) or len(characters) > 4 or "¡" in characters[1:]:
        return 1
    if len(characters) == 1:
        return 0
    # "Ã©" and "â€™" are UTF-8 that was pasted into a file in another encoding.
    if characters[0] in "ÂÃ¡" or characters.startswith("â€"):
        return 1
    return 0.1 if _latin_neighbours(run) or not letters else 1


def _chinese_oddness(run: re.Match[str]) -> float:
    characters = run.group()
    if len(characters) == 1 and "一" <= characters <= "鿿" and _latin_neighbours(run):
        return 0.9
    return sum(map(_rarity, characters)) / len(characters)


def _rarity(character: str) -> float:
    """0 for punctuation and the 3,755 common characters of GB 2312's first level."""
    if character in _WESTERN_SIGNS or (character < "ɐ" and character.isalpha()):
        return 0.05
    lead, trail = character.encode("gb18030")[:2]
    if lead in (0xA1, 0xA2, 0xA3) or 0xB0 <= lead <= 0xD7:
        return 0 if trail >= 0xA1 else 1
    return 0.6 if lead >= 0xD8 and trail >= 0xA1 else 1
