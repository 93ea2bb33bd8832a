"""Reading a large edges table quickly, where it holds nothing to warn of or to refuse."""

import numpy as np

from likelypath import limits
from likelypath.tables.columns import distinct_texts, plain_numbers, split_columns
from likelypath.tables.source import Source
from riskmodels.files.networks import EDGE_COLUMNS, respellings
from riskmodels.methods.networks import Network, Node

# Below this the careful reader is as quick.
FEWEST_BYTES = 50_000


def read_plain_edges(source: Source) -> Network | None:
    """The network that ``network_from_table`` would give with no nodes table, or else None."""
    if len(source.content) < FEWEST_BYTES:
        return None
    columns = split_columns(source, EDGE_COLUMNS, limits.EDGES.value)
    if columns is None:
        return None
    probabilities = plain_numbers(columns[2])
    if probabilities is None or not 0 <= probabilities.min() <= probabilities.max() <= 1:
        return None
    is_last = all(column.starts[0] <= columns[2].starts[0] for column in columns)
    if not is_last and np.isin(probabilities, (0, 1)).any():
        return None  # A decimal comma may have spilled into the next column.
    ends = distinct_texts(columns[:2])
    if ends is None or len(ends.texts) > limits.NODES.value or respellings(ends.texts):
        return None
    tails, heads = ends.codes[0::2].copy(), ends.codes[1::2].copy()
    keys = np.sort(tails * len(ends.texts) + heads)
    if (keys[1:] == keys[:-1]).any():
        return None
    return Network(ends.texts, tails, heads, probabilities)


def with_nodes(network: Network, nodes: dict[str, Node]) -> Network | None:
    """The same in the order of a nodes table, or None unless that spells each id alike."""
    position = {name: index for index, name in enumerate(nodes)}
    if not all(name in position for name in network.ids):
        return None
    moved = np.array([position[name] for name in network.ids], dtype=np.intp)
    tails, heads = moved[network.tails], moved[network.heads]
    return Network(list(nodes), tails, heads, network.probabilities, nodes)
