"""Random small models, and their answers by listing every state."""

import itertools
import math

from hypothesis import strategies as st

from riskmodels.methods.trees import Event, Tree

PROBABILITIES = st.sampled_from([0.0, 1.0, 0.5]) | st.floats(0.001, 0.999)
COHERENT = ("and", "or", "atleast")


@st.composite
def trees(draw, kinds=(*COHERENT, "not", "xor"), probabilities=PROBABILITIES):
    events = [
        Event(f"b{i}", "basic", probability=draw(probabilities))
        for i in range(draw(st.integers(2, 7)))
    ]
    gates = draw(st.integers(1, 6))
    for index in range(gates):
        kind = draw(st.sampled_from(kinds[:3] if index == gates - 1 else kinds))
        names = st.sampled_from([event.id for event in events])
        inputs = draw(st.lists(names, min_size=1, max_size=1 if kind == "not" else 4, unique=True))
        if index == gates - 1:
            used = {*inputs, *(name for event in events for name in event.inputs)}
            inputs += [event.id for event in events if event.inputs and event.id not in used]
        at_least = draw(st.integers(1, len(inputs))) if kind == "atleast" else 0
        events.append(Event(f"g{index}", kind, tuple(inputs), at_least=at_least))
    return Tree.of(*events)


def states(tree, **overrides):
    """Each state's probability, and whether each event occurs in it. Gates follow their inputs."""
    basics = tree.of_kind("basic")
    for values in itertools.product((False, True), repeat=len(basics)):
        occurs = {event.id: value for event, value in zip(basics, values, strict=True)}
        occurs |= {house.id: bool(house.probability) for house in tree.of_kind("house")}
        chances = [(overrides.get(e.id, e.probability), occurs[e.id]) for e in basics]
        for gate in tree.of_kind("and", "or", "atleast", "not", "xor"):
            count = sum(occurs[name] for name in gate.inputs)
            occurs[gate.id] = {
                "and": count == len(gate.inputs),
                "or": count > 0,
                "atleast": count >= gate.at_least,
                "not": count == 0,
                "xor": count % 2 == 1,
            }[gate.kind]
        yield math.prod(p if value else 1 - p for p, value in chances), occurs


def probability(tree, *literals, **overrides):
    return sum(
        p for p, occurs in states(tree, **overrides) if all(occurs[n] == v for n, v in literals)
    )
