"""What describes a dataset, and the ways to cite it."""

import html
import json
import re
from dataclasses import dataclass

from elicitation.files.datasets.creators import Creator
from likelypath.errors import InputError
from likelypath.schemas import Json
from likelypath.tables.reading import clean
from likelypath.text import listing, quote

LICENCES = {
    "CC-BY-4.0": "https://creativecommons.org/licenses/by/4.0/",
    "CC-BY-SA-4.0": "https://creativecommons.org/licenses/by-sa/4.0/",
    "CC-BY-NC-4.0": "https://creativecommons.org/licenses/by-nc/4.0/",
    "CC0-1.0": "https://creativecommons.org/publicdomain/zero/1.0/",
}
SIMULATED = "This dataset holds simulated responses, which no expert gave."

_DOI = re.compile(
    r"(?:https?://(?:dx\.)?doi\.org/|doi: ?)?(10\.\d{4,9}/[-._;()/:\w]+)", re.ASCII | re.I
)
_NOT_PLAIN_IN_YAML = {
    code: f"\\u{code:04x}" for code in (*range(0x7F, 0xA0), 0x2028, 0x2029, 0xFEFF, 0xFFFE, 0xFFFF)
}
_TEX = {character: f"\\{character}" for character in "&%$#_"}
_TEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_TEX |= {"{": r"\textbraceleft{}", "}": r"\textbraceright{}"}


def parse_doi(text: str) -> str:
    match = _DOI.fullmatch(text.strip())
    if text and not match:
        raise InputError(f"{quote(text)} is not a DOI. It starts with “10.”; or leave it out.")
    return match[1] if match else ""


@dataclass(frozen=True)
class Metadata:
    """``date`` is YYYY-MM-DD or blank, so that the same inputs can give the same bytes."""

    title: str
    creators: tuple[Creator, ...]
    description: str = ""
    keywords: tuple[str, ...] = ()
    licence: str = "CC-BY-4.0"
    doi: str = ""
    version: int = 1
    date: str = ""
    url: str = ""
    unit: str = ""
    simulated: bool = False

    def __post_init__(self) -> None:
        if not self.title or not self.creators:
            raise InputError("A dataset needs a title and a creator. Give both.")
        if self.licence not in LICENCES:
            raise InputError(f"The licence is unknown. Use {listing(list(LICENCES), last='or')}.")
        # A citation file may not have an empty keyword, nor any keyword or creator twice.
        keywords = filter(None, map(clean, self.keywords))
        object.__setattr__(self, "keywords", tuple(dict.fromkeys(keywords)))
        object.__setattr__(self, "creators", _each_once(self.creators))

    @property
    def abstract(self) -> str:
        text = self.description or "Occurrence rates from expert judgement, with the raw answers."
        return f"{SIMULATED}\n\n{text}" if self.simulated else text

    @property
    def link(self) -> str:
        return f"https://doi.org/{self.doi}" if self.doi else self.url

    @property
    def licence_url(self) -> str:
        return LICENCES[self.licence]

    def citation(self) -> str:
        names = "; ".join(creator.name for creator in self.creators)
        kind = "Simulated data set" if self.simulated else "Data set"
        year = self.date[:4] or "n.d."
        return (
            f"{names} ({year}). {self.title} (Version {self.version}) [{kind}]. {self.link}".strip()
        )

    def bibtex(self) -> str:
        def tex(text: str) -> str:
            return "".join(_TEX.get(character, character) for character in text)

        def author(creator: Creator) -> str:
            """In braces, a name is printed as it stands."""
            name = creator.name
            is_split = name.count(",") == 1 and " and " not in name.lower()
            return tex(name) if is_split and not creator.is_organisation else f"{{{tex(name)}}}"

        family = re.sub("[^a-z]", "", self.creators[0].name.partition(",")[0].lower())
        fields = {
            "author": " and ".join(map(author, self.creators)),
            "title": f"{{{tex(self.title)}}}",
            "year": self.date[:4],
            "version": str(self.version),
            "note": "Simulated data set" if self.simulated else "Data set",
            "doi": self.doi,
            "url": self.link,
        }
        body = ",\n".join(f"  {name} = {{{value}}}" for name, value in fields.items() if value)
        return f"@misc{{{family or 'dataset'}{self.date[:4]}v{self.version},\n{body}\n}}"

    def zenodo(self) -> Json:
        """The body of a deposit request. Zenodo reads the description as HTML."""
        metadata = {
            "upload_type": "dataset",
            "title": self.title,
            "creators": [
                _filled({"name": c.name, "affiliation": c.affiliation, "orcid": c.orcid})
                for c in self.creators
            ],
            "description": "".join(f"<p>{html.escape(p)}</p>" for p in self.abstract.split("\n\n")),
            "access_right": "open",
            "license": self.licence.lower(),
            "keywords": self.keywords,
            "version": str(self.version),
            "publication_date": self.date,
            "doi": self.doi,
        }
        return {"metadata": _filled(metadata)}

    def citation_file(self) -> str:
        """CITATION.cff. A JSON string is a YAML string too, so each value is written as one."""

        def line(key: str, value: object) -> str:
            text = json.dumps(value, ensure_ascii=False)
            return f"{key}: {text.translate(_NOT_PLAIN_IN_YAML)}"

        fields = {
            "cff-version": "1.2.0",
            "message": "If you use this dataset, please cite it as below.",
            "type": "dataset",
            "title": self.title,
            "abstract": self.abstract,
            "version": str(self.version),
            "license": self.licence,
            "date-released": self.date,
            "doi": self.doi,
            "url": self.url,
            "keywords": self.keywords,
        }
        lines = [*(line(*field) for field in _filled(fields).items()), "authors:"]
        for creator in self.creators:
            author = _cited_as(creator)
            lines.append("  - " + "\n    ".join(line(*field) for field in author.items()))
        return "\n".join(lines) + "\n"

    def schema_org(self, downloads: dict[str, str]) -> Json:
        """``downloads`` gives each file's address and media type."""
        record = {
            "@context": "https://schema.org",
            "@type": "Dataset",
            "name": self.title,
            "description": self.abstract,
            "creator": list(map(_in_schema_org, self.creators)),
            "keywords": self.keywords,
            "license": self.licence_url,
            "version": str(self.version),
            "datePublished": self.date,
            "url": self.url,
            "identifier": self.link,
            "isAccessibleForFree": True,
            "distribution": [
                {"@type": "DataDownload", "contentUrl": url, "encodingFormat": media_type}
                for url, media_type in downloads.items()
            ],
        }
        return _filled(record)


def _cited_as(creator: Creator) -> Json:
    """An author in a citation file: a person, or an entity, which can have no affiliation."""
    family, _, given = map(str.strip, creator.name.partition(","))
    is_person = given or creator.affiliation or creator.orcid or creator.kind
    if creator.is_organisation or not is_person:
        return _filled({"name": creator.name, "orcid": creator.orcid_url})
    names = {"family-names": family, "given-names": given}
    return _filled(names | {"affiliation": creator.affiliation, "orcid": creator.orcid_url})


def _in_schema_org(creator: Creator) -> Json:
    kind, belonging = "Person", "affiliation"
    if creator.is_organisation:
        kind, belonging = "Organization", "parentOrganization"
    record: Json = {"@type": kind, "name": creator.name, "sameAs": creator.orcid_url}
    if creator.affiliation:
        record[belonging] = {"@type": "Organization", "name": creator.affiliation}
    return _filled(record)


def _each_once(creators: tuple[Creator, ...]) -> tuple[Creator, ...]:
    firsts: dict[str, Creator] = {}
    for creator in creators:
        firsts.setdefault(json.dumps(_cited_as(creator)), creator)
    return tuple(firsts.values())


def _filled(fields: Json) -> Json:
    return {name: value for name, value in fields.items() if value}
