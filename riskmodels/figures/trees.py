"""Fault trees from the top down, and bow-ties with causes left and consequences right."""

import heapq
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

import pygraphviz

from likelypath.text import scientific
from riskmodels.figures import graphviz
from riskmodels.methods.trees import BASIC, CONSEQUENCE, HOUSE, Event, Tree

MOST_EVENTS = 300

# Outlines as cubic Bézier chains, with the output at the top. The unit is half a symbol's height.
_AND = [
    (-1, -1),
    (-1, -1),
    (-1, 0),
    (-1, 0),
    (-1, 1.33),
    (1, 1.33),
    (1, 0),
    (1, 0),
    (1, -1),
    (1, -1),
    (1, -1),
    (-1, -1),
    (-1, -1),
]
_OR = [
    (-1, -1.15),
    (-1.05, 0.1),
    (-0.8, 0.7),
    (0, 1.1),
    (0.8, 0.7),
    (1.05, 0.1),
    (1, -1.15),
    (0.5, -0.65),
    (-0.5, -0.65),
    (-1, -1.15),
]
_XOR_BAR = [(-1, -1.45), (-0.5, -0.95), (0.5, -0.95), (1, -1.45)]
_NOT = [
    (-1, -1),
    (-1, -1),
    (0, 0.6),
    (0, 0.6),
    (0, 0.6),
    (1, -1),
    (1, -1),
    (1, -1),
    (-1, -1),
    (-1, -1),
]
_BUBBLE = [(0, 0.6), (-0.35, 0.6), (-0.35, 1.1), (0, 1.1), (0.35, 1.1), (0.35, 0.6), (0, 0.6)]
_OUTLINES: dict[str, list[Any]] = {
    "and": [_AND],
    "or": [_OR],
    "atleast": [_OR],
    "xor": [_OR, _XOR_BAR],
    "not": [_NOT, _BUBBLE],
}
_SYMBOL_POINTS = 15
_SYMBOL_SIZE = {
    "fixedsize": "shape",
    "width": _SYMBOL_POINTS / 33,
    "height": _SYMBOL_POINTS / 33,
    "margin": 0,
}


@dataclass(frozen=True)
class View:
    """Gates open, most probable first, until ``budget`` events are drawn; unless told otherwise.

    ``link`` gives the address for an action (``event``, ``open`` or ``close``) on an event.
    """

    budget: int = 16
    opened: Collection[str] = ()
    closed: Collection[str] = ()
    selected: str = ""
    link: Callable[[str, str], str] | None = None


def _ancestors(tree: Tree, name: str) -> set[str]:
    """The gates on one shortest way from the top event, or a barrier, down to ``name``."""
    parents: dict[str, str | None] = dict.fromkeys([tree.top, *tree.barriers])
    waiting = list(parents)
    for gate in waiting:
        for given in tree.events[gate].inputs:
            if given not in parents:
                parents[given] = gate
                waiting.append(given)
    found = set()
    while name := parents.get(name) or "":
        found.add(name)
    return found


class _TreeFigure:
    def __init__(
        self, tree: Tree, probabilities: Mapping[str, float | None], view: View, across: bool
    ) -> None:
        self.tree, self.probabilities, self.view = tree, probabilities, view
        self.across = across or bool(tree.of_kind(CONSEQUENCE))
        self.graph = graphviz.new_graph("LR" if self.across else "BT")
        self.graph.graph_attr.update(ranksep=0.28, ordering="in")
        self.connectors: list[tuple[str, str]] = []
        self.symbols: dict[str, str] = {}
        self.keys = (f"n{number}" for number in count())
        self.waiting: list[tuple[float, float, str, Event]] = []
        self.drawn = 0
        self.centre = view.selected or tree.top

    def _links(self, action: str, event: Event, hint: str) -> dict[str, str]:
        if self.view.link is None:
            return {}
        return {
            "URL": self.view.link(action, event.id),
            "tooltip": graphviz.tooltip(f"{hint} {event.name}"),
        }

    def add_event(self, event: Event, depth: float) -> str:
        style: dict[str, object] = {"style": "rounded,filled" if event.kind == BASIC else "filled"}
        if event.kind == HOUSE:
            style["shape"] = "house"
        if event.id == self.tree.top or event.kind == CONSEQUENCE:
            style |= {"peripheries": 2, "color": graphviz.INK}
        if event.id == self.view.selected:
            style |= {"color": graphviz.ACCENT, "penwidth": 2.4, "fillcolor": graphviz.ACCENT_TINT}
        if event.id == self.centre:
            style["class"], self.centre = "start", ""
        p = self.probabilities.get(event.id, event.probability)
        facts = []
        if event.label:
            facts.append(event.id)
        if p is not None:
            facts.append(scientific(p))
        key = next(self.keys)
        self.graph.add_node(
            key,
            label=graphviz.label(event.name, ": ".join(facts)),
            **style,
            **self._links("event", event, "Details of"),
        )
        self.drawn += 1
        if event.inputs and event.kind != CONSEQUENCE:
            heapq.heappush(self.waiting, (depth, -(p or 0), key, event))
        return key

    def add_gates(self) -> None:
        view, expanded = self.view, set()
        revealed = _ancestors(self.tree, view.selected)
        while self.waiting:
            depth, _, key, gate = heapq.heappop(self.waiting)
            inputs = list(dict.fromkeys(gate.inputs))
            affordable = gate.id == self.tree.top or self.drawn + len(inputs) <= view.budget
            wanted = gate.id not in view.closed and (gate.id in view.opened or affordable)
            symbol = next(self.keys)
            if gate.id in expanded or not (
                gate.id in revealed or (wanted and self.drawn < MOST_EVENTS)
            ):
                self._add_transfer(symbol, gate, elsewhere=gate.id in expanded)
            else:
                expanded.add(gate.id)
                self._add_symbol(symbol, gate)
                self._add_inputs(symbol, inputs, depth, revealed)
            self._connect(symbol, key, weight=100)

    def _connect(self, lower: str, upper: str, weight: int = 1) -> None:
        self.graph.add_edge(lower, upper, weight=weight, style="invis")
        self.connectors.append((lower, upper))

    def _add_transfer(self, key: str, gate: Event, elsewhere: bool) -> None:
        text = "=" if elsewhere else f"+{len(gate.inputs)}"
        links = self._links(
            "event" if elsewhere else "open", gate, "Drawn elsewhere:" if elsewhere else "Open"
        )
        self.graph.add_node(
            key,
            label=text,
            shape="triangle",
            orientation=270 * self.across,
            style="filled",
            fillcolor=graphviz.ACCENT_TINT,
            fontsize=8,
            **_SYMBOL_SIZE,
            **links,
        )

    def _add_symbol(self, key: str, gate: Event) -> None:
        self.symbols[key] = gate.kind
        captions = {"atleast": f"≥{gate.at_least}", "not": " "}
        clear = "#ffffff01"  # All but invisible, yet it takes clicks.
        self.graph.add_node(
            key,
            label=captions.get(gate.kind, gate.kind.upper()),
            **_SYMBOL_SIZE,
            fontsize=8,
            color=clear,
            fillcolor=clear,
            **self._links("close", gate, "Collapse"),
        )

    def _add_inputs(self, symbol: str, inputs: list[str], depth: float, revealed: set[str]) -> None:
        room = max(min(self.view.budget, MOST_EVENTS - self.drawn), 12)
        if len(inputs) > room:
            first = {self.view.selected, *revealed}
            inputs.sort(key=lambda name: (name not in first, -(self.probabilities.get(name) or 0)))
            rest = next(self.keys)
            self.graph.add_node(
                rest,
                label=f"{len(inputs) - room:,} less\\nprobable inputs",
                color=graphviz.PAPER,
            )
            self._connect(rest, symbol)
        for name in inputs[:room]:
            self._connect(self.add_event(self.tree.events[name], depth + 1), symbol)

    def add_sequences(self, top: str) -> None:
        """An event tree: sequences share their boxes for as long as they agree."""
        boxes: dict[tuple[object, ...], str] = {}
        for consequence in self.tree.of_kind(CONSEQUENCE)[:MOST_EVENTS]:
            key, sequence = top, consequence.sequence
            names = [*consequence.inputs, consequence.id]
            for step, (name, occurs) in enumerate(sequence, start=1):
                following = names[step]
                if (way := (*sequence[:step], following)) not in boxes:
                    # A barrier's own tree opens only after the top event's.
                    boxes[way] = self.add_event(self.tree.events[following], depth=1e6)
                    if name == self.tree.top:
                        words = "occurs" if occurs else "does not occur"
                    else:
                        words = "fails" if occurs else "holds"
                    self.graph.add_edge(
                        key,
                        boxes[way],
                        label=f" {words} ",
                        color=graphviz.MUTED,
                        style="solid" if occurs else "dashed",
                        weight=10 if occurs else 1,
                    )
                key = boxes[way]

    def paint_symbols(self) -> None:
        """Graphviz has no gate shapes or square connectors, so paint them behind its nodes."""
        centres = graphviz.positions(self.graph)
        operations = [f"c 7 -{graphviz.MUTED}"]
        for lower, upper in self.connectors:
            (x0, y0), (x1, y1) = centres[lower], centres[upper]
            back = _SYMBOL_POINTS + 12 if upper in self.symbols else 0
            bends = (
                (x1 - back, y0, x1 - back, y1) if self.across else (x0, y1 - back, x1, y1 - back)
            )
            operations.append("L 4 " + " ".join(f"{v:.1f}" for v in (x0, y0, *bends, x1, y1)))
        operations.append(f"c 7 -{graphviz.INK} C 7 -{graphviz.PAPER}")
        for key, kind in self.symbols.items():
            x, y = centres[key]
            for outline in _OUTLINES[kind]:
                turned = ((v, u) if self.across else (u, v) for u, v in outline)
                points = " ".join(
                    f"{x + u * _SYMBOL_POINTS:.1f} {y + v * _SYMBOL_POINTS:.1f}" for u, v in turned
                )
                operations.append(f"B {len(outline)} {points}")
        self.graph.graph_attr["_background"] = " ".join(operations)


def draw_tree(
    tree: Tree, probabilities: Mapping[str, float | None], view: View, across: bool = False
) -> pygraphviz.AGraph:
    """A repeated basic event is drawn wherever it is used, and a repeated gate's inputs once.

    ``across`` lays even a plain fault tree out from left to right, which suits a printed page.
    """
    figure = _TreeFigure(tree, probabilities, view, across)
    figure.add_sequences(figure.add_event(tree.events[tree.top], 0))
    figure.add_gates()
    figure.paint_symbols()
    return figure.graph
