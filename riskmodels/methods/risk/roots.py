"""What a tree's analysis asks of its diagram, and the answers given the evidence."""

from collections.abc import Iterable

import numpy as np

from likelypath.errors import InputError
from riskmodels.methods.expansion.logic import Conjunction, Terms, terms_of, with_literals
from riskmodels.methods.expansion.solving import Prepared
from riskmodels.methods.trees import CONSEQUENCE, GATES
from surveys.methods.panel import Floats


class Roots:
    """A model solved for its outcomes, its barriers, its gates if they come cheap, and ``more``.

    ``of`` gives the root of each of those events together with the evidence.
    """

    def __init__(
        self,
        model: Prepared,
        evidence: Conjunction,
        first: Iterable[str],
        more: Iterable[Terms],
        all_gates: bool,
    ) -> None:
        tree, expansion = model.tree, model.expansion
        consequences = tree.of_kind(CONSEQUENCE)
        named = [*first, *tree.tops, *(event.id for event in consequences)]
        wanted = {name: expansion.outcome(name) for name in named}
        for name in (*tree.barriers, *tree.preventive_barriers):
            wanted.setdefault(name, terms_of((name, True)))
        gates = {g.id: terms_of((g.id, True)) for g in tree.of_kind(*GATES) if g.id not in wanted}
        sequences = {
            (start, event.id): expansion.outcome(event.id, start)
            for event in consequences
            for start in dict.fromkeys(r.start for r in event.ways if r.steps[0].occurs)
        }
        needed = [with_literals(t, evidence) for t in (*wanted.values(), *sequences.values())]
        needed += [terms_of(*evidence), *more]
        others = [with_literals(terms, evidence) for terms in gates.values()]
        if all_gates:
            needed, others = needed + others, []
        needed = list(dict.fromkeys(needed))
        self.solved = model.solve(needed, others, varying=[name for name, _ in evidence])
        self.has_gates = self.solved.has_optional
        self.place = {terms: root for root, terms in enumerate(self.solved.roots)}
        found = wanted | gates if self.has_gates else wanted
        self.of = {name: self.place[with_literals(t, evidence)] for name, t in found.items()}
        self._sequences = {k: self.place[with_literals(t, evidence)] for k, t in sequences.items()}
        self._given = self.place[terms_of(*evidence)]
        self.evidence = self._given if evidence else None
        self.values = self.solved.evaluate(self.solved.base)
        self._is_sum = np.array([[f for f, _ in terms] != [1] for terms in self.solved.roots])

    def check_evidence(self, wording: str) -> None:
        if not self.values[self._given]:
            raise InputError(f"The evidence {wording} has probability 0. Remove part of it.")

    @property
    def given_an_initiator(self) -> bool:
        """Then nothing has a frequency any more."""
        return bool(self.solved.is_yearly[self._given])

    def is_yearly(self, name: str) -> bool:
        return bool(self.solved.is_yearly[self.of[name]]) and not self.given_an_initiator

    def value(self, name: str, values: Floats | None = None) -> float:
        """Given the evidence. ``values`` are the roots' at other times than the usual."""
        values = self.values if values is None else values
        given = values[self._given]
        value = float(values[self.of[name]] / given) if given else 0.0
        return value if self.is_yearly(name) or self._is_sum[self.of[name]] else min(value, 1)

    def sequences(self) -> dict[str, dict[str, float]]:
        """Each consequence's probability, given each start that can occur."""
        found: dict[str, dict[str, float]] = {}
        for (start, name), root in self._sequences.items():
            if given := self.values[self.of[start]]:
                found.setdefault(start, {})[name] = float(self.values[root] / given)
        return found
