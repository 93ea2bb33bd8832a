"""``likelypath restore``"""

import argparse
from pathlib import Path

from likelypath import terminal
from likelypath.services import backups


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path)


def run(options: argparse.Namespace) -> None:
    notes = backups.restore(options.file)
    terminal.print_notes([f"Restored {options.file}.", *notes])
