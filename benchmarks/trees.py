"""``likelypath tree`` against SCRAM, on a folder of Open-PSA files such as the Aralia trees."""

import json
import re
import sys
from pathlib import Path

from measuring import LIKELYPATH, measure, print_machine, print_row

SCRAM = ("scram", "--bdd", "--probability", "true", "--importance", "true", "-l", "1")
LIMIT = 120


def main(folder: str) -> None:
    print_machine()
    print_row("Tree", "Seconds", "Peak MB", "Status", "SCRAM's seconds", "Agree")
    totals = [0.0, 0.0]
    for path in sorted(Path(folder).glob("*.xml")):
        ours, theirs = (
            measure([*LIKELYPATH, "tree", path, "--format", "json"], LIMIT),
            measure([*SCRAM, path], LIMIT),
        )
        agree = None
        if not ours.status and (
            found := re.search(r'<sum-of-products[^>]* probability="(.*?)"', theirs.output)
        ):
            agree = abs(json.loads(ours.output)["probability"] / float(found[1]) - 1) < 1e-5
            totals = [totals[0] + ours.seconds, totals[1] + theirs.seconds]
        print_row(
            path.stem, ours.seconds, round(ours.megabytes), ours.status, theirs.seconds, agree
        )
    print_row("Where both finish", *totals, "Ratio", totals[0] / totals[1])


if __name__ == "__main__":
    main(*sys.argv[1:])
