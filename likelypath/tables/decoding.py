"""From bytes to text: by the file's own mark, the user's choice, or a guess."""

import codecs
import re
from typing import NamedTuple

from likelypath.errors import located
from likelypath.tables.source import Source
from likelypath.text import quote

CHOOSE_ENCODING = "Name its encoding with --encoding, or under “Encoding” on the upload page."

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# These are Python's own, and no editor saves in them.
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


class Decoded(NamedTuple):
    """``note`` says what was guessed, if anything was."""

    text: str
    note: str = ""


def check_encoding(source: Source) -> str:
    """Python's name for the encoding that the user chose, or "" if there is none."""
    if not source.encoding:
        return ""
    name = re.sub(r"(?i)^(windows|cp)?[-_ ]?(?=\d{3,4}$)", "cp", source.encoding.strip())
    try:
        "a".encode(name)
        if (known := codecs.lookup(name).name) not in _NOT_FOR_FILES:
            return known
    except (LookupError, ValueError):
        pass
    raise located(
        source.name,
        f"There is no encoding {quote(source.encoding)}. Use a name such as utf-8, cp1250, cp1251, "
        "cp1252, cp932, cp949, gb18030, big5 or mac-roman.",
    )


def decode(source: Source) -> Decoded:
    """A file that is plainly Unicode is read as such, whatever encoding was chosen.

    One choice serves all the files of a command, and they need not be alike.
    """
    content, chosen = source.content, check_encoding(source)
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if marked:
        return Decoded(_decode_as(source, marked))
    if wide := _unmarked_utf16(content):
        is_wide = chosen.startswith(("utf-16-", "utf-32-"))
        return Decoded(_decode_as(source, chosen if is_wide else wide))
    if chosen.startswith("iso2022") and b"\x1b" in content:  # Its bytes are all ASCII.
        return Decoded(_decode_as(source, chosen))
    try:
        text = content.decode()
    except UnicodeDecodeError as error:
        if chosen:
            return Decoded(_decode_as(source, chosen))
        return _guess(source, error)
    if chosen and not chosen.startswith("utf-8") and not text.isascii():
        return Decoded(text, f"{source.name} is UTF-8, so it was not read as {source.encoding}.")
    return Decoded(text)


def _decode_as(source: Source, encoding: str) -> str:
    try:
        return source.content.decode(encoding)
    except UnicodeError as error:
        raise located(
            _place(source, error),
            f"The text is not in {encoding.removesuffix('-sig')}. Save the file as “CSV UTF-8” or "
            "as XLSX, or name another encoding.",
        ) from error


def _guess(source: Source, error: UnicodeDecodeError) -> Decoded:
    from likelypath.tables.code_pages import guess_code_page

    name = guess_code_page(source.content)
    if name is None:
        raise located(
            _place(source, error),
            f"The text is not in UTF-8, and no code page fits it. {CHOOSE_ENCODING} Or save it as "
            "“CSV UTF-8” or as XLSX.",
        )
    return Decoded(
        source.content.decode(name),
        f"{source.name} is not UTF-8 and was read as {name}. If its text looks wrong, name its "
        "encoding with --encoding, or under “Encoding” on the upload page.",
    )


def _place(source: Source, error: UnicodeError) -> str:
    row = source.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    return f"{source.name}, row {row}"


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) * 10 <= len(content[:2000]):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
