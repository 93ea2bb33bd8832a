"""Guessing the code page of text that is not Unicode.

chardet ranks the readings, but a table is nearly all ASCII and leaves it little to go on: alone, it
takes one short Western table in six for Baltic or Cyrillic. So Windows-1252 and GB18030 stand
wherever they read naturally, and a reading that breaks the rules of spelling loses to one that
does not.
"""

import re
from itertools import islice
from typing import NamedTuple

from likelypath.tables.code_pages import spelling
from likelypath.tables.code_pages.usual import CHINESE, WESTERN, usual_code_page

# By Python's name for each: the name that users are shown, which Python also knows.
_CODE_PAGES = {
    "cp1252": WESTERN,
    "gb18030": CHINESE,
    **{f"cp{page}": f"Windows-{page}" for page in (1250, 1251, *range(1253, 1259))},
    **{name: name for name in ("cp874", "cp932", "cp949", "cp850", "cp852", "cp866")},
    "big5hkscs": "Big5-HKSCS",
    "euc_jis_2004": "EUC-JIS-2004",
    "iso8859-2": "ISO-8859-2",
    "iso8859-5": "ISO-8859-5",
    "koi8-r": "KOI8-R",
    "koi8-u": "KOI8-U",
    "mac-roman": "mac-roman",
}
_RARE = ("mac-roman", "cp850", "cp852")
_CELL = re.compile(rb"[^,;\t\r\n]*")
_KANA = re.compile("[ぁ-んァ-ヶー]{4}")
_MOST_CELLS = 5_000
_SAMPLE_BYTES = 50_000
# How much likelier than Windows-1252 a reading must be, where both could be right.
_WESTERN_MARGIN = 1.2


class _Reading(NamedTuple):
    name: str
    text: str
    faults: int
    confidence: float


def guess_code_page(content: bytes) -> str | None:
    """None if no code page gives text that anyone would write.

    >>> guess_code_page("id,Pęknięcie węża".encode("cp1250"))
    'Windows-1250'
    """
    usual, sample = usual_code_page(content), _sample(content)
    if usual == WESTERN and spelling.is_plainly_western(sample.decode(WESTERN)):
        return WESTERN
    if not usual and _has_kana(content, sample):
        return "cp932"
    readings = _readings(content, sample)
    best = min(readings, key=lambda reading: (reading.faults, -reading.confidence), default=None)
    if usual:
        confidence = next((r.confidence for r in readings if r.name == usual), 0)
        text = sample.decode(usual, errors="ignore")
        standing = _Reading(usual, text, spelling.count_faults(text), confidence)
        if best is None or not _overturns(best, standing):
            return usual
    if best is None or best.faults > spelling.count_words(best.text) / 2:
        return None
    if _is_mostly_utf8(sample):
        return None
    return best.name


def _overturns(rival: _Reading, usual: _Reading) -> bool:
    if usual.name == CHINESE:
        if not spelling.count_words(usual.text):
            return False  # Only signs, such as ≥.
        if rival.name.startswith("EUC-JIS") and not re.search("[ぁ-ヶ]", rival.text):
            return False  # Japanese is seldom without kana.
        # Two or three characters are words in several code pages.
        characters = sum(not character.isascii() for character in usual.text)
        margin = 1 + 5 / characters**2
        return rival.confidence > usual.confidence * margin
    if spelling.count_misspelt(rival.text) < spelling.count_misspelt(usual.text):
        return rival.faults < usual.faults and rival.confidence > usual.confidence / 2
    if rival.name in _RARE and spelling.count_words(usual.text) < 3:
        return False
    return rival.faults <= min(usual.faults, spelling.count_words(rival.text) // 10) and (
        rival.confidence > usual.confidence * _WESTERN_MARGIN
    )


def _sample(content: bytes) -> bytes:
    """The distinct cells that are not ASCII. No code page has a separator within a character."""
    lines = (line for line in content.splitlines() if not line.isascii())
    cells = (cell for line in lines for cell in _CELL.findall(line) if not cell.isascii())
    return b"\n".join(dict.fromkeys(islice(cells, _MOST_CELLS)))[:_SAMPLE_BYTES]


def _readings(content: bytes, sample: bytes) -> list[_Reading]:
    import chardet  # Slow to import, and most files are UTF-8.

    ranked = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=_CODE_PAGES, compat_names=False
    )
    readings = []
    for found in ranked:
        if name := _CODE_PAGES.get(found["encoding"] or ""):
            try:
                content.decode(name)
            except UnicodeDecodeError:
                continue
            text = sample.decode(name, errors="ignore")
            readings.append(_Reading(name, text, spelling.count_faults(text), found["confidence"]))
    return readings


def _is_mostly_utf8(sample: bytes) -> bool:
    """Such a file was cut short or joined from two, and every code page would garble it."""
    text = sample.decode(errors="replace")
    broken = text.count("\ufffd")
    whole = sum(not character.isascii() for character in text) - broken
    return whole >= 4 and whole > 2 * broken


def _has_kana(content: bytes, sample: bytes) -> bool:
    """chardet can overlook Japanese that has no kanji."""
    try:
        content.decode("cp932")
    except UnicodeDecodeError:
        return False
    return bool(_KANA.search(sample.decode("cp932", errors="ignore")))
