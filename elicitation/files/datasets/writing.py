"""Building a dataset's files. The same inputs give the same bytes."""

from dataclasses import replace
from typing import NamedTuple

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.manifest import MANIFEST, json_bytes, write_manifest
from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.privacy import under_pseudonyms
from elicitation.files.datasets.readme import write_readme
from elicitation.files.datasets.results import Results, work_out
from elicitation.files.datasets.withholding import withhold
from elicitation.files.datasets.workbook import WORKBOOK, write_workbook
from elicitation.methods.judged import with_estimates
from elicitation.methods.review import Settings
from elicitation.methods.weighting import Weighting
from likelypath.tables.writing import csv_bytes

_OF_PRIORITIES = "Relative priorities from expert judgement, with the raw answers."


class Built(NamedTuple):
    """``contents`` and ``metadata`` are as they were published."""

    files: dict[str, bytes]
    contents: Contents
    metadata: Metadata
    results: Results


def build_dataset(
    contents: Contents, metadata: Metadata, totals_only: bool = False, true_values: bool = False
) -> Built:
    contents = under_pseudonyms(contents, totals_only)
    contents = replace(contents, settings=_settings(contents, metadata))
    if contents.estimates and contents.has_seeds and not true_values:
        estimates, withheld = withhold(contents.estimates, contents.settings.weighting)
        contents = replace(contents, estimates=estimates, withheld=withheld)
    metadata = replace(metadata, simulated=metadata.simulated or any(contents.panel.simulated))
    if contents.settings.relative and not metadata.description:
        metadata = replace(metadata, description=_OF_PRIORITIES)
    results = work_out(contents)
    files = {table.file: csv_bytes(table.header, table.rows()) for table in results.tables}
    files |= {
        WORKBOOK: write_workbook(results.tables, contents, metadata),
        "README.md": write_readme(contents, results, metadata).encode(),
        "CITATION.cff": metadata.citation_file().encode(),
        "zenodo.json": json_bytes(metadata.zenodo()),
    }
    files[MANIFEST] = write_manifest(contents, metadata, files, results.tables)
    return Built(files, contents, metadata, results)


def _settings(contents: Contents, metadata: Metadata) -> Settings:
    """With what the questions say, and without choices that nothing here makes use of."""
    settings = replace(contents.settings, unit=contents.settings.unit or metadata.unit)
    if ratings := contents.ratings:
        settings = settings.for_panel(ratings)
    else:
        settings = replace(settings, performance_weights=False)
    if contents.estimates is None:
        settings = replace(settings, weighting=Weighting())
    return with_estimates(settings, contents.estimates)
