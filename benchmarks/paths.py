"""The 10 best paths through a large simulated network, from a CSV file, against four peers."""

import csv
import itertools
import json
import math
import random
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from measuring import LIKELYPATH, print_machine, print_row, side_by_side

NODES, EDGES_A_NODE = 100_000, 5
LAYERS = (10, 20, 50)


def write_network(path: Path, layers: int) -> None:
    generator, width = random.Random(0), NODES // layers
    with path.open("w") as file:
        print("source,target,probability", file=file)
        for node in range(width):
            print(f"start,n0_{node},{generator.uniform(0.01, 1):.6f}", file=file)
            print(f"n{layers - 1}_{node},end,{generator.uniform(0.01, 1):.6f}", file=file)
        for layer, node in itertools.product(range(layers - 1), range(width)):
            for head in generator.sample(range(width), EDGES_A_NODE):
                print(
                    f"n{layer}_{node},n{layer + 1}_{head},{generator.uniform(0.01, 1):.6f}",
                    file=file,
                )


def read_edges(path: str) -> list[tuple[str, str, float]]:
    with Path(path).open() as file:
        rows = itertools.islice(csv.reader(file), 1, None)
        return [(tail, head, -math.log(float(p))) for tail, head, p in rows]


def with_networkx(path: str) -> list[list[str]]:
    import networkx

    graph = networkx.DiGraph()
    graph.add_weighted_edges_from(read_edges(path))
    return list(
        itertools.islice(networkx.shortest_simple_paths(graph, "start", "end", "weight"), 10)
    )


def with_igraph(path: str) -> list[list[str]]:
    import igraph

    graph = igraph.Graph.TupleList(read_edges(path), directed=True, weights=True)
    routes = graph.get_k_shortest_paths("start", "end", k=10, weights="weight")
    return [graph.vs[route]["name"] for route in routes]


def with_pandas_and_igraph(path: str) -> list[list[str]]:
    sys.modules["matplotlib"] = None  # igraph would import it, only because the tests install it.
    import igraph
    import numpy as np
    import pandas as pd

    edges = pd.read_csv(path)
    ends, names = pd.factorize(pd.concat([edges["source"], edges["target"]]))
    pairs = zip(*(half.tolist() for half in np.split(ends, 2)), strict=True)
    graph = igraph.Graph(len(names), pairs, directed=True)
    lengths = (-np.log(edges["probability"].to_numpy())).tolist()
    start, end = names.get_loc("start"), names.get_loc("end")
    routes = graph.get_k_shortest_paths(start, end, k=10, weights=lengths)
    return [list(names[route]) for route in routes]


def with_scipy(path: str) -> list[list[str]]:
    import numpy as np
    import pandas as pd
    from scipy.sparse import csgraph, csr_array

    edges = pd.read_csv(path)
    ends, names = pd.factorize(pd.concat([edges["source"], edges["target"]]))
    lengths, shape = -np.log(edges["probability"].to_numpy()), (len(names), len(names))
    graph = csr_array((lengths, np.split(ends.astype(np.int32), 2)), shape=shape)
    start, end = names.get_loc("start"), names.get_loc("end")
    routes = []
    for before in csgraph.yen(graph, start, end, 10, return_predecessors=True)[1]:
        route = [end]
        while route[0] != start:
            route.insert(0, before[route[0]])
        routes.append(list(names[route]))
    return routes


PEERS = {
    "igraph": with_igraph,
    "pandas+igraph": with_pandas_and_igraph,
    "SciPy": with_scipy,
    "NetworkX": with_networkx,
}


def main(folder: str, depths: Sequence[int]) -> None:
    path = Path(folder, "edges.csv")
    options = ("--from", "start", "--to", "end", "--top", 10, "--format", "json")
    commands = {name: [sys.executable, __file__, name, path] for name in PEERS}
    print_machine()
    print_row("Layers", "Seconds", "Peak MB", *PEERS, "× the fastest peer's time")
    for layers in depths:
        write_network(path, layers)
        costs = side_by_side({"ours": [*LIKELYPATH, "paths", path, *options], **commands}, runs=3)
        ours = costs.pop("ours")
        routes = [found["nodes"] for found in json.loads(ours.output)["paths"]]
        if others := [name for name, cost in costs.items() if json.loads(cost.output) != routes]:
            raise SystemExit(f"These found other paths: {others}")
        seconds = [cost.seconds for cost in costs.values()]
        print_row(
            layers, ours.seconds, round(ours.megabytes), *seconds, ours.seconds / min(seconds)
        )


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] in PEERS:
        print(json.dumps(PEERS[sys.argv[1]](sys.argv[2])))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(scratch, [int(layers) for layers in sys.argv[1:]] or LAYERS)
