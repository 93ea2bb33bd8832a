"""The 10 best paths through a large simulated network, from a CSV file, against NetworkX."""

import csv
import itertools
import json
import math
import random
import sys
import tempfile
from pathlib import Path

from measuring import LIKELYPATH, measure, print_machine, print_row

NODES, EDGES_A_NODE = 100_000, 5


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


def with_networkx(path: str) -> None:
    import networkx

    graph = networkx.DiGraph()
    with Path(path).open() as file:
        rows = itertools.islice(csv.reader(file), 1, None)
        graph.add_weighted_edges_from((tail, head, -math.log(float(p))) for tail, head, p in rows)
    paths = networkx.shortest_simple_paths(graph, "start", "end", "weight")
    print(json.dumps(list(itertools.islice(paths, 10))))


def main(folder: str, layers: int) -> None:
    path = Path(folder, "edges.csv")
    write_network(path, layers)
    ours = measure(
        [
            *LIKELYPATH,
            "paths",
            path,
            "--from",
            "start",
            "--to",
            "end",
            "--top",
            10,
            "--format",
            "json",
        ]
    )
    theirs = measure([sys.executable, __file__, "--networkx", path])
    assert [found["nodes"] for found in json.loads(ours.output)["paths"]] == json.loads(
        theirs.output
    )
    print_machine()
    print_row("Layers", "Seconds", "Peak MB", "NetworkX's seconds", "Times faster")
    print_row(
        layers, ours.seconds, round(ours.megabytes), theirs.seconds, theirs.seconds / ours.seconds
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--networkx"]:
        with_networkx(sys.argv[2])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(scratch, int(sys.argv[1]) if sys.argv[1:] else 50)
