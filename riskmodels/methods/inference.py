"""The exact analysis of a tree or bow-tie: probabilities, importance, evidence and cut sets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from elicitation.methods.records import finite
from likelypath import limits
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote
from riskmodels.methods.decision_diagram import Diagram
from riskmodels.methods.decision_diagram.arrays import beyond_rounding
from riskmodels.methods.decision_diagram.building import Conjunction, build_diagram
from riskmodels.methods.decision_diagram.cut_sets import CutSets, minimal_cut_sets
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, Tree, assign_probabilities
from surveys.methods.panel import Floats

# The positions of the first roots: the evidence, the top event with it, and the top event alone.
_EVIDENCE, _JOINT, _TOP = range(3)


class Importance(TypedDict):
    """A basic event's measures, which docs/methods.md defines. None is undefined or infinite."""

    probability: float | None
    birnbaum: float | None
    structural: float | None
    criticality: float | None
    posterior: float | None
    raw: float | None
    rrw: float | None


MEASURES = tuple(Importance.__annotations__)


class CutSetRecord(TypedDict):
    events: Sequence[str]
    probability: float


class CutSetsRecord(TypedDict):
    count: int
    best: list[CutSetRecord]


class RiskRecord(TypedDict):
    top: str
    probability: float
    consequences: dict[str, float]
    barriers: dict[str, float]
    gates: dict[str, float]
    events: dict[str, Importance]
    irrelevant: list[str]
    cut_sets: CutSetsRecord | None


@dataclass(frozen=True)
class Risk:
    """Everything but ``structural`` and the cut sets is conditional on the evidence.

    ``irrelevant`` events cannot affect the top event, though they are no barrier's either.
    """

    top: str
    probability: float
    consequences: dict[str, float]
    barriers: dict[str, float]
    gates: dict[str, float]
    events: dict[str, Importance]
    irrelevant: list[str]
    cut_sets: CutSets | None
    warnings: list[str]

    def by_event(self) -> dict[str, float | None]:
        basic = {name: measures["probability"] for name, measures in self.events.items()}
        return basic | self.gates | self.consequences

    def to_json(self) -> RiskRecord:
        cut_sets = None
        if self.cut_sets:
            best = [
                CutSetRecord(events=cut.events, probability=cut.probability)
                for cut in self.cut_sets.best
            ]
            cut_sets = CutSetsRecord(count=self.cut_sets.count, best=best)
        return RiskRecord(
            top=self.top,
            probability=self.probability,
            consequences=self.consequences,
            barriers=self.barriers,
            gates=self.gates,
            events=self.events,
            irrelevant=self.irrelevant,
            cut_sets=cut_sets,
        )


def read_evidence(tree: Tree, given: Sequence[str]) -> Conjunction:
    """Evidence as pairs of an id and whether it occurs.

    Args:
        tree: The tree whose basic events and gates may be named.
        given: Each is an id, with "!" before one that does not occur.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "or", ("a", "b")), a, b)
        >>> read_evidence(tree, ["T", "!a"])
        (('T', True), ('a', False))
    """
    names = Ids(event.id for event in tree.of_kind(BASIC, *GATES))
    literals = []
    for text in map(str.strip, given):
        name = names.find(text.removeprefix("!").strip())
        if name is None:
            raise InputError(
                f"The evidence {quote(text)} is unknown. Name a basic event or a gate."
            )
        literals.append((name, not text.startswith("!")))
    return tuple(literals)


def analyse_tree(
    tree: Tree,
    rates: Mapping[str, float] | None = None,
    given: Sequence[str] = (),
    cut_sets: int | None = None,
    all_gates: bool = False,
    report: Callable[[float, str], None] = lambda share, step: None,
) -> Risk:
    """A tree's exact probabilities, the importance of its basic events, and its cut sets.

    Args:
        tree: A fault tree or bow-tie.
        rates: Probabilities from 0 to 1, by question or id; or None for the model's own.
        given: Evidence: the ids of what occurred, with "!" before what did not.
        cut_sets: How many of the likeliest minimal cut sets to list. 0 only counts them, and None
            skips them.
        all_gates: In a very large tree the gates' probabilities are left out, unless this is set.
        report: Called with the share of the work done and the name of the step.

    Assumptions:
        Basic events are independent, and their probabilities are for the same operation or period.
        Cut sets ignore the evidence, and a tree with a not or xor gate under its top event gets
        none.

    Source:
        Rauzy (1993), "New algorithms for fault trees analysis". docs/methods.md, "Fault trees and
        bow-ties", defines the textbook measures of importance.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> tree = Tree.of(Event("T", "or", ("a", "b")), a, b)
        >>> risk = analyse_tree(tree)
        >>> round(risk.probability, 6), round(risk.events["a"]["birnbaum"], 6)
        (0.28, 0.8)
        >>> round(analyse_tree(tree, given=["T"]).events["a"]["probability"], 3)  # 0.1 / 0.28
        0.357
    """
    if cut_sets is not None:
        if cut_sets < 0:
            raise InputError(f"{cut_sets} cut sets were asked for. Ask for 0 or more.")
        limits.CUT_SETS.check(cut_sets)
    probabilities, warnings = assign_probabilities(tree, rates)
    evidence = read_evidence(tree, given)
    outcomes = {event.id: event.sequence for event in tree.of_kind(CONSEQUENCE)}
    outcomes |= {name: ((name, True),) for name in tree.barriers}
    gates = {gate.id: ((gate.id, True),) for gate in tree.of_kind(*GATES)}
    top = ((tree.top, True),)
    needed = [
        evidence,
        evidence + top,
        top,
        *(evidence + literals for literals in outcomes.values()),
    ]
    others = [evidence + literals for literals in gates.values()]
    report(0.1, "Building the decision diagram")
    if all_gates:
        diagram = build_diagram(tree, needed + others)
    else:
        diagram = build_diagram(tree, needed, others)

    report(0.6, "Working out probabilities and importance")
    p = diagram.vector(probabilities)
    values = diagram.evaluate(p)
    if not values[_EVIDENCE]:
        raise InputError(f"The evidence {listing(given)} has probability 0. Remove part of it.")
    updated = np.minimum(values / values[_EVIDENCE], 1).tolist()
    found = dict(zip([*outcomes, *gates], updated[_TOP + 1 :], strict=False))
    if len(updated) == len(needed):
        warnings.append("The tree is very large, so its gates' probabilities are left out.")
    # Evidence on a gate can make one cause explain another away, even in a coherent tree.
    rising = tree.is_coherent and all(tree.events[name].kind == BASIC for name, _ in evidence)
    events = _importance(diagram, p, values, probabilities, rising)

    found_sets = None
    if cut_sets is not None and tree.is_coherent:
        report(0.8, "Counting the minimal cut sets")
        found_sets = minimal_cut_sets(diagram, _TOP, p, cut_sets)
        if evidence:
            warnings.append("The cut sets and their probabilities take no account of the evidence.")
    elif cut_sets is not None:
        warnings.append("The tree has not or xor gates: it is not coherent, so it has no cut sets.")
    relevant = diagram.support(_TOP) | set(tree.below(tree.barriers)) - set(tree.below([tree.top]))
    return Risk(
        top=tree.top,
        probability=updated[_JOINT],
        consequences={event.id: found[event.id] for event in tree.of_kind(CONSEQUENCE)},
        barriers={name: found[name] for name in tree.barriers},
        gates={name: found[name] for name in gates if name in found} | {tree.top: updated[_JOINT]},
        events=events,
        irrelevant=[name for name in probabilities if name not in relevant],
        cut_sets=found_sets,
        warnings=warnings,
    )


def _importance(
    diagram: Diagram, p: Floats, values: Floats, probabilities: Mapping[str, float], rising: bool
) -> dict[str, Importance]:
    """``rising`` says that no event can make the top event less likely."""
    evidence, joint = (diagram.conditionals(root, p) for root in (_EVIDENCE, _JOINT))
    p_evidence, p_joint = values[[_EVIDENCE, _JOINT]]
    top = p_joint / p_evidence
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if_so, if_not = joint.if_so / evidence.if_so, joint.if_not / evidence.if_not
        # Where the evidence does not turn on the event, the direct sum keeps more digits.
        birnbaum = np.where(
            evidence.difference == 0, joint.difference / p_evidence, beyond_rounding(if_so, if_not)
        )
        if rising:
            birnbaum = np.maximum(birnbaum, 0)
        probability = np.minimum(p * evidence.if_so / p_evidence, 1)
        structural = diagram.conditionals(_TOP, np.full(len(p), 0.5)).difference
        criticality = np.minimum(probability * birnbaum / top, 1)
        posterior = _on_the_side(np.minimum(p * joint.if_so / p_joint, 1), probability, birnbaum)
        raw, rrw = _on_the_side(if_so / top, 1, birnbaum), _on_the_side(top / if_not, 1, birnbaum)
    measures = {
        name: Importance(
            probability=finite(probability[row]),
            birnbaum=finite(birnbaum[row]),
            structural=finite(structural[row]),
            criticality=finite(criticality[row]),
            posterior=finite(posterior[row]),
            raw=finite(raw[row]),
            rrw=finite(rrw[row]),
        )
        for row, name in enumerate(diagram.events)
    }
    return {name: measures[name] for name in probabilities}


def _on_the_side(measure: Floats, neutral: Floats | float, birnbaum: Floats) -> Floats:
    """Rounding must not put a measure on the other side of ``neutral`` from Birnbaum's sign."""
    birnbaum = np.nan_to_num(birnbaum)  # An event that the evidence settles changes nothing.
    measure = np.where(birnbaum >= 0, np.maximum(measure, neutral), measure)
    return np.where(birnbaum <= 0, np.minimum(measure, neutral), measure)
