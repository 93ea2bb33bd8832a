"""10,000 draws on the ammonia case, against a loop that calls NetworkX's Dijkstra for each.

Both run in this process, from the same parsed files. Ours also gives every interval, the best fix
and the questions' shares; the loop only counts the winning paths.
"""

import math
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import networkx
import numpy as np
from measuring import ROOT, print_machine, print_row

sys.path.insert(0, str(ROOT))

from elicitation.methods.rates import compute_rates
from elicitation.methods.review import Settings
from likelypath.tables.source import Source
from riskmodels.files.reading import read_model
from riskmodels.methods.advice import Request, advise
from riskmodels.methods.networks import Network
from surveys.files.responses import read_panel
from surveys.methods.panel import Panel
from surveys.methods.scales import FIVE_POINT

CASE = ROOT / "riskmodels/examples/ammonia"
DRAWS, TARGET = 10_000, "48"


def with_arrays(network: Network, panel: Panel) -> float:
    rates = compute_rates(panel).by_event()
    advice, _ = advise(network, rates, Request(target=TARGET), panel, Settings(resamples=DRAWS))
    return advice["stability"][0]["share"]


def with_a_loop(network: Network, panel: Panel) -> float:
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from((tail, head, -math.log(p)) for tail, head, p in network.edges())
    rated = [(graph[t][h], q) for t, h in graph.edges if (q := network.node(h).question)]
    generator, wins = np.random.default_rng(0), Counter[tuple[str, ...]]()
    for _ in range(DRAWS):
        draw = generator.integers(len(panel.experts), size=len(panel.experts))
        rates = compute_rates(
            replace(panel, codes=panel.codes[draw], scores=panel.scores[draw])
        ).by_event()
        for edge, question in rated:
            edge["weight"] = -math.log(rates[question])
        wins[tuple(networkx.multi_source_dijkstra(graph, network.sources, TARGET)[1])] += 1
    return wins.most_common(1)[0][1] / DRAWS


def main() -> None:
    network, _ = read_model(Source.open(CASE / "edges.csv"), Source.open(CASE / "nodes.csv"))
    panel, _ = read_panel(Source.open(CASE / "responses.csv"), scale=FIVE_POINT)
    ways: list[Callable[..., float]] = [with_arrays, with_a_loop]
    seconds: list[list[float]] = [[], []]
    for _ in range(3):
        shares = []
        for way, times in zip(ways, seconds, strict=True):
            started = time.perf_counter()
            shares.append(way(network, panel))
            times.append(time.perf_counter() - started)
        assert abs(shares[0] - shares[1]) < 0.03, shares
    ours, theirs = map(statistics.median, seconds)
    print_machine()
    print_row("Milliseconds", "The loop's milliseconds", "Times faster")
    print_row(1000 * ours, 1000 * theirs, theirs / ours)


if __name__ == "__main__":
    main()
