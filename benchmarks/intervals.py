"""How often a 90% interval holds the value that the whole population of experts would give.

The experts are simulated. An answer is the event's centre, plus the expert's lean (deviation 0.4
terms), plus noise (deviation 1 term), rounded to a term of the seven-point scale. Scores run from 3
to 15. The script fails if any figure lies outside 85% to 97%.
"""

import itertools
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Each core has a process of its own.

import numpy as np
from measuring import ROOT, print_row

sys.path.insert(0, str(ROOT))

from elicitation.methods.jackknife import rate_intervals
from elicitation.methods.rates import Method, compute_rates
from elicitation.methods.result_intervals import Jackknife
from elicitation.methods.units import Exposure
from riskmodels.methods.advice.cases import TreeCases
from riskmodels.methods.advice.tolerability import Tolerability
from riskmodels.methods.trees import Event, Tree
from surveys.methods.panel import Floats, Panel
from surveys.methods.scales import SEVEN_POINT

QUESTIONS = tuple(f"X{number}" for number in range(30))
SIZES = (3, 4, 5, 10, 20, 50)
POPULATIONS, PANELS, POPULATION_SIZE = 20, 100, 50_000
SKIPPED = (0, 0.2, 0.4)
LEAST, MOST = 0.85, 0.97
ANNUAL = Tolerability(Exposure(5, 124), {"top": 0.1})


def tree_of(kind: str, groups: list[tuple[str, ...]], inner: str, at_least: int = 0) -> Tree:
    """A top gate over a gate for each group of questions. Each use of one is an event."""
    events = []
    for place, group in enumerate(groups):
        basics = [Event(f"{question}.{place}", "basic", question=question) for question in group]
        events += [*basics, Event(f"G{place}", inner, tuple(event.id for event in basics))]
    gates = tuple(f"G{place}" for place in range(len(groups)))
    return Tree.of(Event("top", kind, gates, at_least=at_least), *events)


SHAPES = {
    "OR of 30": tree_of("or", [QUESTIONS], "or"),
    "AND of 3 ORs": tree_of("and", [QUESTIONS[i::3] for i in range(3)], "or"),
    "OR of 15 ANDs": tree_of("or", [QUESTIONS[i::15] for i in range(15)], "and"),
    "2 of 3 trains": tree_of("atleast", [QUESTIONS[:4]] * 3, "or", at_least=2),
}


def draw_panel(generator: np.random.Generator, centres: Floats, size: int, skipped: float) -> Panel:
    """Every question keeps at least one answer."""
    answers = centres + generator.normal(0, 0.4, (size, 1))
    answers += generator.normal(0, 1, answers.shape)
    skips = generator.random(answers.shape) < skipped
    skips[0, skips.all(axis=0)] = False
    codes = np.where(skips, 0, np.clip(np.rint(answers), 1, 7)).astype(np.uint8)
    scores = generator.integers(1, 6, (size, 3)).sum(axis=1).astype(float)
    return Panel(QUESTIONS, tuple(map(str, range(size))), codes, scores, SEVEN_POINT)


def results(models: dict[str, TreeCases], rates: Floats) -> dict[str, Floats]:
    found = {name: model.evaluate(rates)[0]["top"] for name, model in models.items()}
    found["Path of 2"] = rates[0] * rates[1]
    found["Best of 15 paths"] = (rates[:15] * rates[15:]).max(axis=0)
    found["Annual risk"] = ANNUAL.risk({"top": found["OR of 15 ANDs"]})
    return found


def coverage(method_name: str, skipped: float, size: int) -> dict[str, float]:
    method, generator = Method(method_name), np.random.default_rng(size)
    any_rates = dict.fromkeys(QUESTIONS, 0.01)
    models = {
        name: TreeCases(tree, any_rates, QUESTIONS, "top", "conditional")
        for name, tree in SHAPES.items()
    }
    held, given = Counter[str](), Counter[str]()
    for _ in range(POPULATIONS):
        centres = generator.uniform(2, 6, len(QUESTIONS))
        true_rates = compute_rates(draw_panel(generator, centres, POPULATION_SIZE, 0), method).rates
        truths = results(models, true_rates[:, None])
        for _ in range(PANELS):
            panel = draw_panel(generator, centres, size, skipped)
            low, high = rate_intervals(panel, method)
            held["One rate"] += int(((low <= true_rates) & (true_rates <= high)).sum())
            given["One rate"] += int(np.isfinite(low).sum())
            jackknife = Jackknife(panel, method)
            for name, values in results(models, jackknife.cases).items():
                if interval := jackknife.interval(values):
                    held[name] += bool(interval[0] <= truths[name][0] <= interval[1])
                    given[name] += 1
    return {name: held[name] / given[name] for name in given}


def main() -> None:
    cells = list(itertools.product(("pool", "sam"), SKIPPED, SIZES))
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(coverage, *zip(*cells, strict=True)))
    print_row("Method", "Skipped", "Experts", *rows[0])
    for (method, skipped, size), row in zip(cells, rows, strict=True):
        print_row(method, f"{skipped:.0%}", size, *(f"{share:.0%}" for share in row.values()))
    shares = [share for row in rows for share in row.values()]
    print(f"From {min(shares):.1%} to {max(shares):.1%}.")
    if not LEAST <= min(shares) <= max(shares) <= MOST:
        raise SystemExit(f"That is outside {LEAST:.0%} to {MOST:.0%}.")


if __name__ == "__main__":
    main()
