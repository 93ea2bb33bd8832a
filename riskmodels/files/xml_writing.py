"""Models for other tools: XMLBIF and GraphML."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from riskmodels.files.open_psa.document import FreeNames
from riskmodels.files.tree_rows import further_cells
from riskmodels.files.trees import inputs_text, kind_text
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import SOURCE, Event, Tree

_WIDEST_TABLE = 4
_RULES: dict[str, Callable[..., bool]] = {
    "or": lambda *inputs: any(inputs),
    "and": lambda *inputs: all(inputs),
    "xor": lambda *inputs: sum(inputs) % 2 == 1,
    "not": lambda *inputs: not any(inputs),
}


def _document(root: Element) -> bytes:
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def write_xmlbif(events: Sequence[Event]) -> bytes:
    """The equivalent Bayesian network. Wide gates are split: a table doubles with each input."""
    free = FreeNames(event.id for event in events)
    root = Element("BIF", VERSION="0.3")
    network = SubElement(root, "NETWORK")
    SubElement(network, "NAME").text = "model"
    definitions = []

    def define(
        name: str, parents: Sequence[str], rule: Callable[..., float], label: str = ""
    ) -> str:
        variable = SubElement(network, "VARIABLE", TYPE="nature")
        for tag, text in (("NAME", name), ("OUTCOME", "false"), ("OUTCOME", "true")):
            SubElement(variable, tag).text = text
        if label:
            SubElement(variable, "PROPERTY").text = f"description = {label}"
        definitions.append(definition := Element("DEFINITION"))
        SubElement(definition, "FOR").text = name
        for parent in parents:
            SubElement(definition, "GIVEN").text = parent
        chances = (float(rule(*states)) for states in product((False, True), repeat=len(parents)))
        SubElement(definition, "TABLE").text = " ".join(f"{1 - p!r} {p!r}" for p in chances)
        return name

    def constant(value: float) -> Callable[[], float]:
        return lambda: value

    def count_up(gate: Event) -> str:
        """``reached[k]`` is true when more than k of the inputs so far are."""
        reached: list[str] = []
        for name in gate.inputs:
            before, reached = reached, []
            for k in range(min(len(before) + 1, gate.at_least)):
                needed = [name, before[k - 1]] if k else [name]
                now = define(free.like(gate.id), needed, _RULES["and"])
                reached.append(define(free.like(gate.id), [now, *before[k : k + 1]], _RULES["or"]))
        return reached[-1]

    for event in events:
        if not event.inputs:
            define(event.id, [], constant(event.probability or 0), event.label)
    for event in (event for event in events if event.inputs):
        inputs = [
            name if occurs else define(free.like(event.id), [name], _RULES["not"])
            for name, occurs in dict.fromkeys(event.sequence)
        ]
        rule = _RULES.get(event.kind, _RULES["and"])
        if event.kind == "atleast":
            inputs = [count_up(event)]
        while len(inputs) > _WIDEST_TABLE:
            inputs = [
                *inputs[_WIDEST_TABLE:],
                define(free.like(event.id), inputs[:_WIDEST_TABLE], rule),
            ]
        define(event.id, inputs, rule, event.label)
    network.extend(definitions)
    return _document(root)


def _edge_data(probability: float) -> dict[str, object]:
    if math.isnan(probability):
        return {}
    entropy = abs(math.log(probability)) if probability else None
    return {"probability": probability, "entropy": entropy}


def write_graphml(model: Tree | Network) -> bytes:
    """A tree's edges lead from each input to its gate, and from a source to its events."""
    nodes: dict[str, dict[str, object]]
    edges: list[tuple[str, str, dict[str, object]]] = []
    if isinstance(model, Tree):
        nodes = {
            e.id: {
                "label": e.label,
                "kind": kind_text(e),
                "probability": e.probability,
                "question": e.question,
                "category": e.category,
                **further_cells(e),
                "routes": inputs_text(e) if e.routes else "",
            }
            for e in model.events.values()
        }
        for event in model.events.values():
            for name, occurs in dict.fromkeys(event.sequence):
                if event.kind == SOURCE:
                    edges.append((event.id, name, {}))
                else:
                    edges.append((name, event.id, {"state": "" if occurs else "holds"}))
            edges += ((name, event.id, {"state": "prevents"}) for name in event.prevented_by)
    else:
        keys = ("label", "role", "question", "category")
        nodes = {name: {key: getattr(model.node(name), key) for key in keys} for name in model.ids}
        edges = [(tail, head, _edge_data(p)) for tail, head, p in model.edges()]
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph = Element("graph", edgedefault="directed")
    declared = set()

    def add(tag: str, attributes: dict[str, str], data: dict[str, object]) -> None:
        element = SubElement(graph, tag, attributes)
        for name, value in data.items():
            if value is None or value == "":
                continue
            if (key := f"{tag}-{name}") not in declared:
                declared.add(key)
                kind = "string" if isinstance(value, str) else "double"
                SubElement(
                    root, "key", {"id": key, "for": tag, "attr.name": name, "attr.type": kind}
                )
            SubElement(element, "data", key=key).text = str(value)

    for name, data in nodes.items():
        add("node", {"id": name}, data)
    for tail, head, data in edges:
        add("edge", {"source": tail, "target": head}, data)
    root.append(graph)
    return _document(root)
