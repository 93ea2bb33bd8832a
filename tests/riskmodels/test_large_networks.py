"""The short cuts for large networks give just what the long ways do."""

import random
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from likelypath.errors import InputError
from likelypath.tables import columns
from likelypath.tables.source import Source
from riskmodels.files import plain_edges
from riskmodels.files.reading import read_model
from riskmodels.methods.networks import Network
from riskmodels.methods.networks.graphs import Graph
from tests.support import ROOT, source

HEADER = "source,target,probability"
IDS = [
    "a",
    "b",
    "c",
    "1",
    "2",
    "阀门",
    "gas leak",
    "a_long_name_of_a_node_1",
    "a_long_name_of_a_node_2",
]
ODD_IDS = [
    "A",
    "2.0",
    " a",
    "a ",
    "a  b",
    "'=a",
    '"a"',
    '"a,b"',
    'a"',
    "",
    "e\u0301",
    "ａ",
    "a\t",
    "a\rb",
    "\ufeffa",
    "x" * 200,
    "source",
]
NUMBERS = ["0.5", "0.1", "0.123456789012345678", "0.30000000000001", "1", "0", "1e-3", ".5", "1."]
ODD_NUMBERS = [
    "",
    "2",
    "-1",
    "-0",
    "5%",
    "0,5",
    "1_0",
    "nan",
    "1e999",
    "0.5 ",
    '"0.5"',
    "0.1.",
    "e",
    "0.-1",
]


def outcome(file, nodes, fewest_bytes):
    with mock.patch.object(plain_edges, "FEWEST_BYTES", fewest_bytes):
        try:
            network, notes = read_model(file, nodes)
        except InputError as error:
            return str(error)
    edges = (network.tails.tolist(), network.heads.tolist(), network.probabilities.tobytes())
    return network.ids, edges, network.nodes, network.edge_notes, notes


@st.composite
def files(draw):
    ids, numbers = st.sampled_from(IDS), st.sampled_from(NUMBERS)
    rows = [list(row) for row in draw(st.lists(st.tuples(ids, ids, numbers), max_size=6))]
    if rows and draw(st.booleans()):
        column = draw(st.integers(0, 2))
        odd = ODD_NUMBERS if column == 2 else ODD_IDS
        draw(st.sampled_from(rows))[column] = draw(st.sampled_from(odd))
    order = draw(st.permutations(range(3)))
    lines = [",".join(row[at] for at in order) for row in [HEADER.split(","), *rows]]
    text = draw(st.sampled_from(["\n", "\n", "\r\n", "\r", "\n\n"])).join(lines)
    text += draw(st.sampled_from(["", "\n", "\n\n", ",\n"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8", "utf-8-sig", "gb18030"]))
    return Source("edges.csv", text.encode(encoding))


@settings(max_examples=400)
@given(files(), st.sampled_from([None, None, IDS[::-1], [name.upper() for name in IDS]]))
def test_the_quick_reader_gives_what_the_careful_one_does(file, listed):
    nodes = listed and source("\n".join(["id", *listed]), "nodes.csv")
    assert outcome(file, nodes, 0) == outcome(file, nodes, 10**9)


@pytest.mark.parametrize(
    "pattern",
    ["n{},n{},{:.6f}\n", "n{},n{},{:.14f}\r\n", '"节点 number {}","节点 number {}",{!r}\n'],
)
def test_a_large_clean_file_takes_the_short_cut(pattern):
    generator = random.Random(0)
    rows = (pattern.format(n // 3, n + 1, generator.random()) for n in range(3_000))
    file = source(HEADER + "\n" + "".join(rows))
    assert plain_edges.read_plain_edges(file) is not None
    assert outcome(file, None, 0) == outcome(file, None, 10**9)


def test_long_ids_that_share_a_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(columns, "_MIXER", np.uint64(0))
    file = source(f"{HEADER}\nfirst___node,second__node,0.5\n")
    assert outcome(file, None, 0)[0] == ["first___node", "second__node"]


@pytest.mark.parametrize("seed", range(10))
def test_going_by_layers_agrees_with_dijkstra_to_the_last_bit(seed):
    generator = random.Random(seed)
    pairs = {tuple(sorted(generator.sample(range(12), 2))) for _ in range(30)}
    edges = [
        (str(a), str(b), generator.choice([0, 1, generator.random()])) for a, b in sorted(pairs)
    ]
    graph = Graph(Network.of(edges))
    goals = list(range(graph.size))
    assert graph._layers is not None
    assert np.array_equal(graph.least_lengths_to(goals), graph.distances_to(goals)[0])


def test_a_small_csv_file_imports_nothing_heavy(file):
    code = "import sys; from likelypath.cli import main; main(); print(*sys.modules)"
    command = [sys.executable, "-c", code, "paths", file(f"{HEADER}\na,b,0.5\n"), "--format", "csv"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    heavy = {"pandas", "scipy", "openpyxl", "chardet", "xlrd", "pyreadstat", "django"}
    assert not heavy.intersection(done.stdout.split())
