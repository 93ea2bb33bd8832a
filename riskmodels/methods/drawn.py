"""The rates that have whole distributions: estimates, and ratings that counts have updated."""

import math
from collections.abc import Collection, Mapping
from typing import TypedDict

import numpy as np

from elicitation.methods.distributions import Distribution, UpdatedRating
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import listing, percent, quote
from riskmodels.methods.networks import Network, rated_nodes
from riskmodels.methods.trees import FORK, Tree
from riskmodels.methods.trees.rates import rate_keys_of
from riskmodels.methods.values.draws import Draws
from riskmodels.methods.values.tabulated import Tabulated
from surveys.methods.panel import Floats
from surveys.methods.quantities import PROBABILITY

Distributions = Mapping[str, Distribution]

# Draws that have to be cut short get a warning from this share on.
_TRIFLING = 0.01
_FORK_DRAWS = 2_000


class DrawnRecord(TypedDict):
    """What the draws vary, where they vary any distribution.

    ``estimates`` and ``updated`` are questions, the second of them rated or compared. ``panel``
    counts the experts whose other ratings are drawn again, and ``data`` tells of error factors and
    deviates.
    """

    estimates: list[str]
    updated: list[str]
    panel: int
    data: bool


class DrawnRates:
    """The distributions that bear on a model, with a row for each of ``questions``.

    ``rates`` are those given, and the mean of each distribution that they lack. ``keys`` has the
    question of each event or node that is drawn, spelt as ``rates`` does.
    """

    def __init__(
        self,
        model: Tree | Network,
        rates: Mapping[str, float] | None = None,
        distributions: Distributions | None = None,
    ) -> None:
        self._model, self.rates = model, rates
        self.keys: dict[str, str] = {}
        by_key = {}
        if distributions:
            given = Ids(rates or ())
            by_key = {given.find(code) or code: own for code, own in distributions.items()}
            self.rates = {key: own.mean for key, own in by_key.items()} | dict(rates or {})
            keys = _keys_in_use(model, self.rates)
            self.keys = {name: key for name, key in keys.items() if key in by_key}
        self.questions = sorted(set(self.keys.values()))
        self.tables = {key: Tabulated.of(by_key[key]) for key in self.questions}
        self.updated = {key for key in self.questions if isinstance(by_key[key], UpdatedRating)}
        self.means = np.array([(self.rates or {})[key] for key in self.questions], dtype=float)
        self._ceilings = dict.fromkeys(self.questions, 1.0)
        for name, key in self.keys.items():
            if isinstance(model, Tree) and model.events[name].quantity != PROBABILITY:
                self._ceilings[key] = math.inf
        for key, table in self.tables.items():
            if not np.isfinite(table.values).all():
                raise InputError(
                    f"The distribution of {quote(key)} is too wide to draw from. Check its values."
                )

    def sample(self, draws: Draws) -> Floats:
        """Question by draw."""
        rows = [self._at(key, draws.stratified(f"question {key}")) for key in self.questions]
        return np.array(rows).reshape(len(rows), draws.count)

    def at(self, levels: Floats) -> Floats:
        """Question by level."""
        rows = [self._at(key, levels) for key in self.questions]
        return np.array(rows).reshape(len(rows), len(levels))

    def _at(self, key: str, levels: Floats) -> Floats:
        return np.clip(self.tables[key].quantile(levels), 0, self._ceilings[key])

    def record(self, rated: Collection[str], panel: int, data: bool) -> DrawnRecord:
        """``rated`` are the questions that ask for ratings."""
        ratings = Ids(rated)
        updated = [key for key in self.questions if key in self.updated or ratings.find(key)]
        return DrawnRecord(
            estimates=[key for key in self.questions if key not in updated],
            updated=updated,
            panel=panel,
            data=data,
        )

    def warnings(self) -> list[str]:
        tables = self.tables.items()
        above = {key: table.share_above(self._ceilings[key]) for key, table in tables}
        below = {key: table.share_below(0) for key, table in tables}
        warnings = []
        if named := _beyond_a_trifle(above):
            warnings.append(
                f"Draws of {named} lie above 1, and were taken as 1. Ask for a probability on the "
                "probability scale."
            )
        if named := _beyond_a_trifle(below):
            warnings.append(
                f"Draws of {named} lie below 0, and were taken as 0. Ask for a rate on the log or "
                "the probability scale."
            )
        if isinstance(self._model, Tree) and self.questions:
            warnings += self._spreads_set_aside(self._model) + self._crowded_forks(self._model)
        return warnings

    def _spreads_set_aside(self, tree: Tree) -> list[str]:
        names = [quote(name) for name in self.keys if (tree.events[name].error_factor or 1) > 1]
        if not names:
            return []
        return [
            f"The error factor of {listing(names, 6)} is not used: its question has a "
            "distribution, which is drawn in its place."
        ]

    def _crowded_forks(self, tree: Tree) -> list[str]:
        forks = [fork for fork in tree.of_kind(FORK) if self.keys.keys() & set(fork.inputs)]
        if not forks:
            return []
        samples = dict(zip(self.questions, self.sample(Draws(_FORK_DRAWS, 0)), strict=True))
        rates = self.rates or {}
        keys, warnings = rate_keys_of(tree, rates), []
        for fork in forks:
            total = np.zeros(_FORK_DRAWS)
            for name in fork.inputs:
                if name in self.keys:
                    total += samples[self.keys[name]]
                elif name in keys:
                    total += rates[keys[name]]
                elif name not in tree.remainders:
                    total += tree.events[name].value or 0
            if (share := float((total > 1).mean())) >= _TRIFLING:
                warnings.append(
                    f"The branches of {quote(fork.name)} add up to more than 1 in about "
                    f"{percent(share)} of the draws, and were scaled down to 1 there."
                )
        return warnings


def _keys_in_use(model: Tree | Network, rates: Mapping[str, float]) -> dict[str, str]:
    if isinstance(model, Tree):
        keys = rate_keys_of(model, rates)
        return {name: key for name, key in keys.items() if name in model.in_use}
    keys = rated_nodes(model, rates)
    return {head: keys[head] for head, _ in model.edges_into(keys)}


def _beyond_a_trifle(shares: Mapping[str, float]) -> str:
    named = [f"{key} ({percent(share)})" for key, share in shares.items() if share >= _TRIFLING]
    return listing(named, 6) if named else ""
