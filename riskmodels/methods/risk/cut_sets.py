"""An outcome's minimal cut sets, in the user's own events."""

import numpy as np

from riskmodels.methods.decision_diagram.cut_sets import minimal_cut_sets
from riskmodels.methods.expansion.initiators import INSTANT
from riskmodels.methods.expansion.logic import CAUSE, LINK, Conjunction, Terms, Variable, terms_of
from riskmodels.methods.expansion.solving import Prepared, Solved
from riskmodels.methods.risk.records import CutSet, CutSets, SharedCause
from riskmodels.methods.trees import CONSEQUENCE
from surveys.methods.panel import Floats

# Sets are found by their events' means, and then ranked by their own. These many more are tried.
_SPARE = 200


class CutSetSearch:
    """Make it before the model is solved, and solve for its ``terms`` too."""

    def __init__(self, model: Prepared, outcome: str) -> None:
        self._model, event = model, model.tree.events[outcome]
        literals: Conjunction = ((outcome, True),)
        self._factors = {1.0}
        if event.kind == CONSEQUENCE:
            literals = model.expansion.union(event.ways)
            self._factors = {route.factor for route in event.ways}
        self.has_negations = not model.expansion.is_coherent(literals)
        initiators = [name for name in model.tree.initiators if name in model.tree.in_use]
        apart = model.expansion.at_most_one(initiators)
        self._is_coherent = not self.has_negations and not apart
        self.terms: Terms = terms_of(*literals, *apart)

    def find(self, solved: Solved, root: int, wanted: int, has_numbers: bool = True) -> CutSets:
        """Without numbers, or where routes have different factors, the shortest come first."""
        variables, averaged = solved.variables.listed, self._model.mission.averaged
        has_numbers = has_numbers and len(self._factors) == 1
        hours, weights = self._model.mission.points
        if has_numbers:
            over_time = self._probabilities(solved, hours)
            means = over_time @ weights
        else:
            means = np.array([1 if variable.role == LINK else 0.5 for variable in variables])
        tried = wanted + _SPARE if averaged and wanted else wanted
        [(_, place)] = solved.parts[root]
        found = minimal_cut_sets(solved.diagram, place, means, tried, self._is_coherent)
        rows = {name: row for row, name in enumerate(solved.diagram.events)}
        best = []
        for cut in found.best:
            chosen = [rows[name] for name in cut.events]
            value = None
            if has_numbers:
                value = (
                    float(over_time[chosen].prod(axis=0) @ weights) if averaged else cut.probability
                )
                value *= max(self._factors)
            best.append(_in_users_words([variables[row] for row in chosen], value))
        best.sort(
            key=lambda cut: (
                -(cut.probability or 0),
                0 if has_numbers else len(cut.events),
                cut.events,
            )
        )
        return CutSets(found.count, best[:wanted])

    def _probabilities(self, solved: Solved, hours: Floats) -> Floats:
        numbers = self._model.numbers
        items = numbers.of_items(numbers.base[:, None], hours)
        items[numbers.is_initiator] /= INSTANT
        return solved.variables.unconditional(items, hours)[:, 0]


def _in_users_words(variables: list[Variable], value: float | None) -> CutSet:
    """A link is left out, and a leak goes by its gate's id."""
    names: set[str] = set()
    shared = []
    for variable in variables:
        if variable.role == CAUSE and variable.level > 1:
            names.update(variable.members)
            shared.append(SharedCause(group=variable.owner, events=variable.members))
        elif variable.role != LINK:
            names.add(variable.owner)
    return CutSet(tuple(sorted(names)), value, tuple(shared))
