"""The Classical Model, against plain loops over its definition.

``ESTIMATES`` names the folder of the TU Delft studies. The large panels are simulated.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
from measuring import LIKELYPATH, ROOT, print_machine, print_row, side_by_side

sys.path.insert(0, str(ROOT))

from elicitation.methods.classical import leave_out, score
from elicitation.methods.classical.robustness import Subject
from elicitation.methods.weighting import Weighting
from likelypath.tables.source import Source
from surveys.files.estimates import read_estimates, realisations_beside
from surveys.methods.estimates import Estimates
from tests.elicitation import plain_classical as plain

STUDIES = Path(os.environ.get("ESTIMATES") or ROOT.parent / "shared" / "estimates")
# The study, what is left out, how many, and the cut-off.
CASES: list[tuple[str, Subject, int, float | None]] = [
    ("tobacco", "seed", 4, 0),
    ("tobacco", "seed", 4, None),
    ("Topaz", "expert", 2, None),
]
EXPERTS = 500

T = TypeVar("T")


def timed(work: Callable[[], T], runs: int) -> tuple[float, T]:
    """The median seconds, and the result."""
    seconds = []
    for _ in range(runs):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def read(answers: Path, questions: Path | None = None) -> Estimates:
    source = Source.open(answers)
    asked = questions or realisations_beside(source)
    return read_estimates(source, Source.open(asked) if asked else None, [])


def compare_robustness() -> None:
    print("| Study | Left out | Cut-off | Sets | Seconds | Plain loop | × faster |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for name, subject, most, cut_off in CASES:
        given = read(STUDIES / f"{name}.dtt")
        weighting = Weighting("global", cut_off)
        ours, found = timed(partial(leave_out, given, subject, most, weighting), 5)
        loop = partial(plain.leave_out, plain.study_of(given), subject, most, "global", cut_off)
        theirs, expected = timed(loop, 1)
        assert found is not None
        scores = [(row["calibration"], row["information"], row["cut_off"]) for row in found["rows"]]
        np.testing.assert_allclose(
            np.array(scores, dtype=float), list(expected.values()), rtol=1e-6
        )
        shown = "best" if cut_off is None else cut_off
        sets = f"up to {most} {subject}s", shown, len(scores)
        print_row(name, *sets, f"{ours:.3f}", theirs, round(theirs / ours))


def write_panel(folder: str, questions: int) -> tuple[Path, Path]:
    """One question in ten is a seed."""
    generator = np.random.default_rng(0)
    answers, asked = Path(folder, f"{questions}.csv"), Path(folder, f"{questions}-questions.csv")
    truths = generator.normal(-9, 1, questions)
    with asked.open("w") as file:
        print("question,known", file=file)
        for number, truth in enumerate(truths):
            print(f"Q{number},{'' if number % 10 else np.exp(truth)}", file=file)
    with answers.open("w") as file:
        print("expert,question,5,50,95,simulated", file=file)
        for expert in range(EXPERTS):
            error, spread = generator.uniform(0.3, 1.2, 2)
            medians = generator.normal(truths, error)
            quantiles = np.exp(medians[:, None] + spread * np.array([-1.645, 0, 1.645]))
            for number, values in enumerate(quantiles.tolist()):
                print(
                    f"E{expert},Q{number}", *(f"{v:.4e}" for v in values), "yes", sep=",", file=file
                )
    return answers, asked


def compare_sizes(folder: str) -> None:
    print(f"| {EXPERTS} experts | Questions | Seconds | × 20 questions | Peak MB |")
    print("| --- | --- | --- | --- | --- |")
    smaller: dict[str, float] = {}
    for questions in (20, 200):
        answers, asked = write_panel(folder, questions)
        command = [*LIKELYPATH, "estimates", answers, "--questions", asked, "--format", "json"]
        costs = side_by_side(
            {"command": command, "command, best cut-off": [*command, "--cut-off", "best"]}, 3
        )
        rows: dict[str, tuple[float, object]] = {
            name: (cost.seconds, round(cost.megabytes)) for name, cost in costs.items()
        }
        given = read(answers, asked)
        rows["scoring alone"] = timed(partial(score, given), 9)[0], ""
        for name, (seconds, megabytes) in rows.items():
            growth = seconds / smaller.setdefault(name, seconds)
            print_row(name, questions, f"{seconds:.3f}", growth, megabytes)
    checked = side_by_side({"all": [*command, "--robustness", 1, "--cross-validate"]}, 1)["all"]
    name = "command, with robustness and cross-validation"
    print_row(name, questions, f"{checked.seconds:.3f}", "", round(checked.megabytes))


if __name__ == "__main__":
    print_machine()
    if STUDIES.is_dir():
        compare_robustness()
    else:
        print(f"The published studies are not in {STUDIES}. Set ESTIMATES to their folder.")
    print()
    with tempfile.TemporaryDirectory() as scratch:
        compare_sizes(scratch)
