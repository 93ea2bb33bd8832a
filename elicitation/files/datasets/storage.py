"""A dataset's description, and what its public page shows, as they are stored."""

from typing import NotRequired, TypedDict

from elicitation.files.datasets.creators import Creator
from elicitation.files.datasets.metadata import Metadata
from elicitation.files.rate_sets import Consistency
from elicitation.files.settings import name_the_intervals
from elicitation.methods.records import RateRecord
from likelypath.schemas import Json, Schema


class StoredCreator(TypedDict):
    name: str
    affiliation: str
    orcid: str
    kind: NotRequired[str]


class StoredMetadata(TypedDict):
    title: str
    creators: list[StoredCreator]
    description: str
    keywords: list[str]
    licence: str
    doi: str
    version: int
    date: str
    url: str
    unit: str
    simulated: bool


class OtherEstimate(TypedDict):
    """A question that is no seed and gives no rate, with the panel's quantiles."""

    code: str
    label: str
    unit: str
    quantiles: list[float | None]


class ShownScoring(TypedDict):
    """``caveat`` is blank unless the true values are withheld. ``levels`` are in per cent."""

    seeds: int
    calibration: float | None
    information: float | None
    caveat: str
    levels: list[str]
    others: list[OtherEstimate]


class Preview(TypedDict):
    """``sizes`` has each file's name and bytes. Only ratings have ``bounds``."""

    records: list[RateRecord]
    description: str
    bounds: NotRequired[tuple[float, float]]
    intervals: str
    sizes: list[tuple[str, int]]
    # From comparisons.
    anchor: NotRequired[tuple[str, float] | None]
    matrices: NotRequired[list[Consistency]]
    # From estimates.
    scoring: NotRequired[ShownScoring]


def _preview_to_2(old: Json) -> Json:
    records = [r | {"flags": "", "source": r["source"] or ""} for r in old["records"]]
    return name_the_intervals(old) | {"records": records}


# Its ``version`` is the dataset's own.
METADATA = Schema[StoredMetadata]("dataset", key="schema")
PREVIEW = Schema[Preview]("dataset", [_preview_to_2])


def _dump_creator(creator: Creator) -> StoredCreator:
    stored = StoredCreator(name=creator.name, affiliation=creator.affiliation, orcid=creator.orcid)
    if creator.kind:
        stored["kind"] = creator.kind
    return stored


def dump_metadata(metadata: Metadata) -> Json:
    stored = StoredMetadata(
        title=metadata.title,
        creators=list(map(_dump_creator, metadata.creators)),
        description=metadata.description,
        keywords=list(metadata.keywords),
        licence=metadata.licence,
        doi=metadata.doi,
        version=metadata.version,
        date=metadata.date,
        url=metadata.url,
        unit=metadata.unit,
        simulated=metadata.simulated,
    )
    return METADATA.write(stored)


def load_metadata(content: Json) -> Metadata:
    stored = METADATA.read(content)
    return Metadata(
        title=stored["title"],
        creators=tuple(
            Creator(
                creator["name"], creator["affiliation"], creator["orcid"], creator.get("kind", "")
            )
            for creator in stored["creators"]
        ),
        description=stored["description"],
        keywords=tuple(stored["keywords"]),
        licence=stored["licence"],
        doi=stored["doi"],
        version=stored["version"],
        date=stored["date"],
        url=stored["url"],
        unit=stored["unit"],
        simulated=stored["simulated"],
    )
