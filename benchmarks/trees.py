"""``likelypath tree`` against SCRAM, on a folder of Open-PSA files such as the Aralia trees."""

import json
import re
import statistics
import sys
from pathlib import Path

from measuring import LIKELYPATH, measure, print_machine, print_row, side_by_side

SCRAM = ("scram", "--bdd", "--probability", "true", "--importance", "true", "-l", "1")
LIMIT = 120
# The ratios are over the trees that SCRAM solves this quickly, so that no outlier sets them.
TYPICAL_SECONDS = 20


def main(folder: str) -> None:
    print_machine()
    print_row("Tree", "Seconds", "Peak MB", "SCRAM's seconds", "Ratio")
    typical = []
    for path in sorted(Path(folder).glob("*.xml")):
        commands = {
            "ours": [*LIKELYPATH, "tree", path, "--format", "json"],
            "SCRAM": [*SCRAM, path],
        }
        ours, theirs = (measure(command, LIMIT) for command in commands.values())
        if ours.status or theirs.status:
            endings = (f"{c.seconds:.0f}, status {c.status}" for c in (ours, theirs))
            print_row(path.stem, next(endings), round(ours.megabytes), next(endings), "")
            continue
        found = re.search(r'<sum-of-products[^>]* probability="(.*?)"', theirs.output)
        if not found or abs(json.loads(ours.output)["probability"] / float(found[1]) - 1) > 1e-5:
            raise SystemExit(f"The two disagree on {path.stem}.")
        if theirs.seconds <= TYPICAL_SECONDS:
            ours, theirs = side_by_side(commands, runs=3).values()
            typical.append((ours.seconds, theirs.seconds))
        ratio = ours.seconds / theirs.seconds
        print_row(path.stem, ours.seconds, round(ours.megabytes), theirs.seconds, ratio)
    own, other = zip(*typical, strict=True)
    print(f"On the {len(typical)} trees that SCRAM solves in {TYPICAL_SECONDS} s:")
    print_row("Median", statistics.median(own), "", statistics.median(other), "")
    print_row("Median ratio", "", "", "", statistics.median(a / b for a, b in typical))
    print_row("Total", sum(own), "", sum(other), sum(own) / sum(other))


if __name__ == "__main__":
    main(*sys.argv[1:])
