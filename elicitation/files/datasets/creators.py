"""Who made a dataset: people and organisations."""

import re
from dataclasses import dataclass

from likelypath.errors import InputError
from likelypath.tables.reading import clean
from likelypath.text import quote

PERSON, ORGANISATION = "person", "organisation"

_KINDS = {PERSON: PERSON, ORGANISATION: ORGANISATION, "organization": ORGANISATION}
_ORCID = re.compile(r"(?:(?:https?://)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])", re.IGNORECASE)
# Legal forms that could be someone's initials, such as AS, SA and AG, are not among these.
_OF_AN_ORGANISATION = re.compile(
    r"\b(inc|incorporated|ltd|ltda|limited|llc|l\.l\.c|llp|plc|pty|pte|gmbh|corp|corporation"
    r"|company|and|of|for|university|institute|laboratory|laboratories|department|ministry"
    r"|agency|authority|administration|association|society|council|committee|commission"
    r"|consortium|foundation|centre|center|group|team|bureau)\b|\bco\.|&"
    r"|公司|大学|学院|研究院|研究所|集团|协会|学会|委员会|中心",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Creator:
    """``kind`` is blank unless whoever gave the name said which it is."""

    name: str
    affiliation: str = ""
    orcid: str = ""
    kind: str = ""

    @property
    def is_organisation(self) -> bool:
        """Unless told, by words such as "Inc." or "University". Only people have an ORCID."""
        if self.kind:
            return self.kind == ORGANISATION
        return not self.orcid and bool(_OF_AN_ORGANISATION.search(self.name))

    @property
    def orcid_url(self) -> str:
        return self.orcid and f"https://orcid.org/{self.orcid}"

    @property
    def line(self) -> str:
        """As ``parse_creator`` reads it."""
        return "; ".join(filter(None, (self.name, self.affiliation, self.orcid, self.kind)))


def parse_creator(text: str) -> Creator:
    """A name, then in any order an affiliation, an ORCID and a kind, separated by semicolons."""
    name, *rest = map(clean, text.split(";"))
    orcid, kind, affiliations = "", "", []
    for part in filter(None, rest):
        if match := _ORCID.fullmatch(part):
            orcid = match[1].upper()
        elif "orcid" in part.lower() or re.match(r"\d{4}-?\d{4}", part):
            raise InputError(f"{quote(part)} is not an ORCID. Write it as four groups of four.")
        elif part.lower() in _KINDS:
            kind = _KINDS[part.lower()]
        else:
            affiliations.append(part)
    if not name.strip(", "):
        raise InputError("A creator has no name. Write it as “Family name, Given name”.")
    if orcid and orcid[-1] != _check_digit(orcid):
        raise InputError(f"The ORCID {orcid} has a wrong check digit. Look for a typing slip.")
    return Creator(name, "; ".join(affiliations), orcid, kind)


def _check_digit(orcid: str) -> str:
    total = 0
    for digit in orcid.replace("-", "")[:-1]:
        total = (total + int(digit)) * 2
    return "0123456789X"[(12 - total % 11) % 11]
