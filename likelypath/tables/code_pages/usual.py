"""Whether text reads naturally as Windows-1252 or as GB18030.

Many files are valid in both. Each reading is judged by its characters beyond ASCII alone: the wrong
one yields characters that the language would not put there.
"""

import re
from itertools import islice

WESTERN, CHINESE = "Windows-1252", "GB18030"

_RUN = re.compile(r"[^\x00-\x7f]+")
_WESTERN_SIGNS = frozenset("‘’“”„–—…•€£¥§©®™°±²³µ·«»¼½¾×÷¿¡ºª´‰\xa0\xad")
_MOST_RUNS = 5_000
_MOST_ODDNESS = 0.3


def usual_code_page(content: bytes) -> str | None:
    """The more natural of the two, or None if both are odd. ``content`` is not all ASCII."""
    oddness = {}
    for name, judge in ((WESTERN, _western_oddness), (CHINESE, _chinese_oddness)):
        try:
            text = content.decode(name)
        except UnicodeDecodeError:
            continue
        runs = list(islice(_RUN.finditer(text), _MOST_RUNS))
        oddness[name] = sum(map(judge, runs)) / len(runs)
    natural = [name for name in oddness if oddness[name] <= _MOST_ODDNESS]
    return min(natural, key=oddness.__getitem__, default=None)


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
