"""``likelypath dataset``"""

import argparse
import datetime
from dataclasses import replace
from pathlib import Path

from elicitation.commands.dataset_options import add_other_kinds, read_answers
from elicitation.commands.options import add_rate_arguments
from elicitation.files.datasets.creators import parse_creator
from elicitation.files.datasets.explanations import caveat
from elicitation.files.datasets.manifest import MANIFEST, Files, read_manifest
from elicitation.files.datasets.metadata import LICENCES, Metadata, parse_doi
from elicitation.files.datasets.privacy import exposure_warning
from elicitation.files.datasets.raw_tables import read_contents
from elicitation.files.datasets.reading import load_files, verify_dataset
from elicitation.files.datasets.writing import build_dataset
from elicitation.remarks import conflicts, remarks_on_estimates, unconverted, unused_counts
from likelypath import terminal
from likelypath.errors import InputError, located
from likelypath.tables.reading import clean


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "responses",
        metavar="RESPONSES",
        nargs="?",
        help="experts' ratings, estimates or comparisons",
    )
    add("--verify", metavar="DIR", help="check a dataset's folder or zip; exit 1 on any difference")
    add("--out", metavar="DIR", help="the folder to write")
    add("--title", metavar="TEXT")
    add(
        "--creator",
        metavar="NAME",
        action="append",
        help="'Family, Given; affiliation; ORCID', or 'Name; organisation'",
    )
    add("--description", metavar="TEXT", default="")
    add("--keyword", metavar="TEXT", action="append", default=[])
    add("--licence", "--license", type=str.upper, choices=list(LICENCES), default="CC-BY-4.0")
    add("--doi", default="")
    add("--dataset-version", metavar="N", action=terminal.WholeNumber, default=1)
    add("--date", metavar="YYYY-MM-DD", type=datetime.date.fromisoformat, help="of publication")
    add("--unit", metavar="TEXT", default="", help="such as 'per bunkering operation'")
    add("--simulated", action="store_true", help="mark the responses as simulated")
    add("--total-scores-only", action="store_true", help="leave the experts' backgrounds out")
    add_rate_arguments(parser)
    add_other_kinds(parser)


def run(options: argparse.Namespace) -> int:
    if options.verify:
        return _verify(options.verify)
    if not (options.responses and options.out and options.title and options.creator):
        raise InputError("Give RESPONSES with --out, --title and --creator; or --verify DIR.")
    metadata = Metadata(
        title=clean(options.title),
        creators=tuple(map(parse_creator, options.creator)),
        description=options.description,
        keywords=tuple(options.keyword),
        licence=options.licence,
        doi=parse_doi(options.doi),
        version=options.dataset_version,
        date=str(options.date or ""),
        unit=options.unit,
    )
    contents, notes = read_answers(options)
    settings = contents.settings
    if settings.exposure and (conflict := settings.exposure.conflict_with(options.unit)):
        notes.append(f"Warning: {conflict}")
    panel = contents.panel
    if options.simulated:
        panel = replace(panel, simulated=[True] * len(panel.experts))
    built = build_dataset(
        replace(contents, panel=panel), metadata, options.total_scores_only, options.true_values
    )
    records = built.results.records
    notes += unconverted(records)
    remarks = [
        *remarks_on_estimates(records, options.unit),
        *conflicts(records),
        *unused_counts(records, settings),
    ]
    notes += [f"Warning: {remark}" for remark in remarks]
    if not options.total_scores_only and (warning := exposure_warning(panel)):
        notes.append(f"Warning: {warning} --total-scores-only leaves backgrounds out.")
    if built.contents.withheld:
        notes.append(f"{caveat(built.contents)} --true-values publishes them.")
    folder = _open_folder(options.out, built.files)
    for name, content in built.files.items():
        terminal.write_file(folder / name, content)
    terminal.print_notes([*notes, f"Wrote the dataset to {folder}."])
    return 0


def _verify(path: str) -> int:
    files = load_files(path)
    if differences := verify_dataset(files):
        print("\n".join(differences))
        return 1
    manifest = read_manifest(files)
    if manifest.is_withheld:
        print("The checksums match, and the answers and the given scores give every rate.")
        print(caveat(read_contents(files, manifest)))
    else:
        print("The checksums match, and the answers give every rate.")
    return 0


def _open_folder(path: str, files: Files) -> Path:
    """An earlier dataset there gives way entirely, or its true values could stay behind."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise located(
            path, f"The folder cannot be made ({error.strerror}). Choose another."
        ) from error
    earlier = _earlier_files(folder)
    for name in files:
        if name not in earlier and (folder / name).exists():
            raise located(path, f"This would overwrite your {name}. Choose an empty folder.")
    for name in earlier - files.keys():
        try:
            (folder / name).unlink(missing_ok=True)
        except OSError as error:
            raise located(
                path, f"Its earlier {name} cannot be removed. Choose an empty folder."
            ) from error
    return folder


def _earlier_files(folder: Path) -> set[str]:
    if not (folder / MANIFEST).is_file():
        return set()
    try:
        return {MANIFEST, *read_manifest({MANIFEST: (folder / MANIFEST).read_bytes()}).files}
    except InputError:
        return {MANIFEST}
