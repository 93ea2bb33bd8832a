"""Lists of people to invite: a table with ``name``, ``email`` and ``language``, or pasted lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.reading import clean, read_scored_table
from likelypath.tables.source import Source
from likelypath.text import quote, squash

_TITLES = {
    "name": ("name", "fullname", "invitee", "expert", "姓名"),
    "first": ("firstname", "givenname"),
    "last": ("lastname", "surname", "familyname"),
    "email": ("email", "emailaddress", "mail", "邮箱", "电子邮件"),
    "language": ("language", "语言"),
}
_LANGUAGES = {"": ""} | dict.fromkeys(("en", "english", "英文", "英语"), "en")
_LANGUAGES |= dict.fromkeys(("zh", "zhhans", "zhcn", "chinese", "中文", "简体中文"), "zh-hans")
_ADDRESS = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(\.[\w-]+)+")
_WORD_WITH_AT = re.compile(r"[^\s,;<>\"()，；、：（）]*@[^\s,;<>\"()，；、：（）]*")


@dataclass(frozen=True)
class Invitee:
    name: str
    email: str = ""
    language: str = ""


def _checked(place: str, name: str, email: str, language: str = "") -> Invitee:
    email = email.removeprefix("mailto:")
    if email and (len(email) > 254 or not _ADDRESS.fullmatch(email)):
        raise located(place, f"{quote(email)} is not an email address. Correct it or leave it out.")
    if len(name) > 200:
        raise located(place, "A name has at most 200 characters. Shorten it.")
    if not name and not email:
        raise located(place, "There is neither a name nor an email address. Give one.")
    if squash(language) not in _LANGUAGES:
        raise located(place, f"The language {quote(language)} is unknown. Write en or zh.")
    return Invitee(name, email, _LANGUAGES[squash(language)])


def read_invitees(source: Source) -> list[Invitee]:
    def score(row: Sequence[str]) -> float:
        return sum(any(squash(cell) in titles for cell in row) for titles in _TITLES.values())

    table = read_scored_table(
        source, score, "The table needs a column name or email, or both.", limits.EXPERTS
    )
    limits.EXPERTS.check(len(table.rows), table.name)
    names, firsts, lasts, emails, languages = (
        table.column(next(filter(table.has, titles), titles[0])) for titles in _TITLES.values()
    )
    return [
        _checked(
            table.place(i), names[i] or f"{firsts[i]} {lasts[i]}".strip(), emails[i], languages[i]
        )
        for i in range(len(table.rows))
    ]


def parse_invitees(text: str) -> list[Invitee]:
    """One person a line, or several as a mail program lists them.

    >>> [(i.name, i.email) for i in parse_invitees("Expert A <a@example.org>; b@example.org\\nC")]
    [('Expert A', 'a@example.org'), ('', 'b@example.org'), ('C', '')]
    """
    invitees: list[Invitee] = []
    for number, line in enumerate(map(clean, text.splitlines()), start=1):
        if squash(line) in ("", "name", "email", "nameemail", "emailname"):
            continue
        emails = _WORD_WITH_AT.findall(line) or [""]
        around = [part.strip(' ,;<>"，；、：') for part in _WORD_WITH_AT.split(line)]
        names = [" ".join(filter(None, around))] if len(emails) == 1 else around
        pairs = zip(names, emails, strict=False)
        invitees += (_checked(f"Line {number}", name, email) for name, email in pairs)
    return invitees
