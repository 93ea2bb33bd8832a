"""``likelypath dataset``"""

import argparse
import datetime
from dataclasses import replace
from pathlib import Path

from elicitation.commands.options import add_rate_arguments, read_inputs
from elicitation.files.datasets.creators import parse_creator
from elicitation.files.datasets.metadata import LICENCES, Metadata, parse_doi
from elicitation.files.datasets.privacy import exposure_warning
from elicitation.files.datasets.reading import load_files, verify_dataset
from elicitation.files.datasets.writing import FILES, MANIFEST, build_dataset
from elicitation.methods.review import review_rates
from elicitation.remarks import unconverted
from likelypath import terminal
from likelypath.errors import InputError, located
from likelypath.tables.reading import clean


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("responses", metavar="RESPONSES", nargs="?", help="a table of experts' answers")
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


def run(options: argparse.Namespace) -> int:
    if options.verify:
        differences = verify_dataset(load_files(options.verify))
        print("\n".join(differences) or "The checksums match, and the answers give every rate.")
        return 1 if differences else 0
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
    panel, settings, notes = read_inputs(options, options.unit)
    if settings.exposure and (conflict := settings.exposure.conflict_with(options.unit)):
        notes.append(f"Warning: {conflict}")
    if settings.quantities:
        notes += unconverted(review_rates(panel, settings.without_intervals()))
    panel = replace(panel, simulated=[options.simulated] * len(panel.experts))
    if not options.total_scores_only and (warning := exposure_warning(panel)):
        notes.append(f"Warning: {warning} --total-scores-only leaves backgrounds out.")
    folder = _open_folder(options.out)
    for name, content in build_dataset(
        panel, settings, metadata, options.total_scores_only
    ).items():
        terminal.write_file(folder / name, content)
    terminal.print_notes([*notes, f"Wrote the dataset to {folder}."])
    return 0


def _open_folder(path: str) -> Path:
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise located(
            path, f"The folder cannot be made ({error.strerror}). Choose another."
        ) from error
    in_the_way = [name for name in FILES if (folder / name).exists()]
    if in_the_way and not (folder / MANIFEST).exists():
        raise located(path, f"This would overwrite your {in_the_way[0]}. Choose an empty folder.")
    return folder
