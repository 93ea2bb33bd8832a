"""``likelypath tree`` against SCRAM, on a folder of Open-PSA files with event trees.

SCRAM runs on each file as it is, and on a copy whose basic events of probability 0 or 1 are house
events, which spares it much work. Neither has an initiator's ``<frequency>`` or a space in a fault
tree's name, which it cannot read.
"""

import json
import math
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from measuring import LIKELYPATH, Command, Cost, measure, print_machine, print_row, side_by_side

SCRAM = ("scram", "--bdd", "--probability", "true", "-l", "1")
LIMIT = 20

# For each initiator, the probability of each sequence.
Sequences = dict[str, dict[str, float]]


def main(folder: str) -> None:
    print_machine()
    print_row("File", "Seconds", "Peak MB", "SCRAM's seconds", "With house events", "Agrees with")
    with tempfile.TemporaryDirectory() as scratch:
        for path in sorted(Path(folder).glob("*.xml")):
            ours = timed([*LIKELYPATH, "tree", path, "--format", "json"])
            theirs = [timed([*SCRAM, copy]) for copy in copies_for_scram(path, Path(scratch))]
            finished = [cost for cost in theirs if not cost.status and not ours.status]
            for cost in finished:
                if not agree(json.loads(ours.output)["sequences"], sequences_of(cost.output)):
                    raise SystemExit(f"The two disagree on {path.stem}.")
            checked = f"{len(finished)} of {len(theirs)}"
            print_row(path.stem, shown(ours), round(ours.megabytes), *map(shown, theirs), checked)


def timed(command: Command) -> Cost:
    """The median of three more runs, if the first ends well."""
    first = measure(command, LIMIT)
    if first.status:
        return first
    return side_by_side({"only": command}, runs=3)["only"]


def shown(cost: Cost) -> float | str:
    if not cost.status:
        return cost.seconds
    if cost.seconds >= LIMIT:
        return f"over {LIMIT}"
    return f"status {cost.status}"


def copies_for_scram(path: Path, scratch: Path) -> tuple[Path, Path]:
    """One that it can read, and one that has house events too."""
    plain, with_houses = scratch / "plain.xml", scratch / "houses.xml"
    document = ElementTree.parse(path)
    for initiator in document.iter("define-initiating-event"):
        for frequency in initiator.findall("frequency"):
            initiator.remove(frequency)
    for fault_tree in document.iter("define-fault-tree"):
        fault_tree.set("name", fault_tree.attrib["name"].replace(" ", "-"))
    document.write(plain)

    houses = set()
    for event in list(document.iter("define-basic-event")):
        number = event.find("float")
        if number is not None and float(number.attrib["value"]) in (0, 1):
            houses.add(event.attrib["name"])
            event.tag, number.tag = "define-house-event", "constant"
            number.set("value", "true" if float(number.attrib["value"]) else "false")
    for reference in list(document.iter("basic-event")):
        if reference.attrib["name"] in houses:
            reference.tag = "house-event"
    document.write(with_houses)
    return plain, with_houses


def sequences_of(report: str) -> Sequences:
    return {
        initiator.attrib["name"]: {
            sequence.attrib["name"]: float(sequence.attrib["value"])
            for sequence in initiator.iter("sequence")
        }
        for initiator in ElementTree.fromstring(report).iter("initiating-event")
    }


def agree(ours: Sequences, theirs: Sequences) -> bool:
    """To the six digits that SCRAM prints."""
    own, other = (
        {(start, name): p for start, sequences in side.items() for name, p in sequences.items()}
        for side in (ours, theirs)
    )
    return own.keys() == other.keys() and all(
        math.isclose(own[key], other[key], rel_tol=1e-5) for key in own
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
