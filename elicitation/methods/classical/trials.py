"""Scoring the panel on the seeds, for many choices of experts and seeds at once.

A case is one such choice. Arrays have the case first.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elicitation.methods.classical.bins import TIE, Bins, Indices, Mask
from elicitation.methods.classical.mixing import MOST_CELLS, Mixer
from elicitation.methods.weighting import EQUAL, ITEM, Weighting
from likelypath.errors import InputError
from surveys.methods.panel import Floats

# Cases are taken in batches whose largest array has about this many numbers.
BATCH = 1_000_000
# Budgets of work: a second or two for what runs unasked, and a minute or two for what is asked.
QUICK = 1e9
PATIENT = 5e10


class Trials(NamedTuple):
    """The panel's scores in each case. They are NaN where it could answer no seed."""

    calibration: Floats
    information: Floats
    log_cut_off: Floats


class Ranges(NamedTuple):
    """The few ranges that one seed has over all cases, and ``which`` of them each case has."""

    low: Floats
    high: Floats
    which: Indices
    information: Floats  # Range by expert.


@dataclass(frozen=True)
class Merits:
    """Case by expert. The calibration is NaN for one who is left out."""

    log_calibration: Floats
    information: Floats

    def weights(self, kind: str, log_cut_off: Floats, answered: Mask, on_item: Floats) -> Floats:
        """For one question, on which the experts have the information ``on_item``.

        The greatest weight in a row is 1, unless all are 0.
        """
        if kind == EQUAL:
            return np.asarray(answered & ~np.isnan(self.log_calibration), dtype=float)
        information = on_item if kind == ITEM else self.information
        taken = answered & (information > 0) & (self.log_calibration >= log_cut_off[:, None] - TIE)
        logs = np.where(taken, self.log_calibration, -np.inf)
        logs += np.log(np.where(taken, information, 1))
        greatest = logs.max(axis=1, keepdims=True, initial=-np.inf)
        return np.asarray(np.exp(logs - np.where(np.isfinite(greatest), greatest, 0)))


class Seeds:
    """The seeds that anyone answered.

    ``quantiles`` are seed by expert by level. They and ``truths`` are on the transformed axis.
    """

    def __init__(self, bins: Bins, codes: list[str], quantiles: Floats, truths: Floats) -> None:
        self.bins, self.codes, self.quantiles, self.truths = bins, codes, quantiles, truths
        self.answered = ~np.isnan(quantiles[..., 0])
        self.hits = bins.hits(quantiles, truths[:, None]).astype(float)
        self.count, self.experts = self.answered.shape
        self.kinks = self.experts * len(bins.levels) + 2

    def everyone(self, cases: int = 1) -> Mask:
        return np.ones((cases, self.experts), dtype=bool)

    def every_seed(self, cases: int = 1) -> Mask:
        return np.ones((cases, self.count), dtype=bool)

    def merits(self) -> Merits:
        """The experts' scores in the one case that leaves nothing out."""
        experts = self.everyone()
        return self._merits(experts, self.every_seed(), self._ranges(experts))

    def affordable(self, weighting: Weighting, budget: float) -> int:
        """How many cases ``trials`` can take for a budget such as ``QUICK``.

        It counts the numbers that are handled, and not the time, so that every machine agrees.
        """
        table = self.experts * self.kinks
        if table > MOST_CELLS:
            return 0
        if weighting.cut_off is None:
            each = 6.0 * table + 100 * self.kinks
        else:
            each = table / 10 + 20 * self.kinks
        return int(budget / (self.count * (each + 500)))

    def trials(
        self, weighting: Weighting, experts: Mask, training: Mask, testing: Mask | None = None
    ) -> Trials:
        """Weigh the ``experts`` on the ``training`` seeds, and score their panel.

        It is scored on the ``testing`` seeds, or else on the same. ``weighting`` names its weights.
        """
        size = self.kinks + self.experts + self.count
        if weighting.cut_off is None:
            size *= self.experts
            if self.experts * self.kinks > MOST_CELLS:
                raise InputError(
                    f"The best cut-off cannot be sought among {self.experts:,} experts. Give the "
                    "cut-off as a number."
                )
        batches = []
        step = max(BATCH // size, 1)
        for start in range(0, len(experts), step):
            rows = slice(start, start + step)
            tested = None if testing is None else testing[rows]
            batches.append(self._batch(weighting, experts[rows], training[rows], tested))
        return Trials(*(np.concatenate(parts) for parts in zip(*batches, strict=True)))

    def _batch(
        self, weighting: Weighting, experts: Mask, training: Mask, testing: Mask | None
    ) -> Trials:
        kind = weighting.weights
        ranges = self._ranges(experts)
        merits = self._merits(experts, training, ranges)
        if weighting.cut_off is None:
            best = self._best(kind, merits, ranges, training)
            if testing is None:
                return best
            log_cut_off = best.log_cut_off
        else:
            with np.errstate(divide="ignore"):
                log_cut_off = np.full(len(experts), np.log(weighting.cut_off))
        scored = training if testing is None else testing
        logs, information = self._panels(kind, merits, ranges, scored, log_cut_off, None)
        calibration = np.where(np.isnan(information), np.nan, np.exp(logs))
        return Trials(calibration[:, 0], information[:, 0], log_cut_off)

    def _ranges(self, experts: Mask) -> list[Ranges]:
        """Leaving out an expert changes a range only where theirs is an outermost quantile."""
        distinct = experts[:1] if experts.all() else experts
        ranges = []
        for quantiles, truth in zip(self.quantiles, self.truths, strict=True):
            low, high = self.bins.range(quantiles, truth, distinct)
            # As complex numbers, pairs are compared far faster than as rows.
            _, first, which = np.unique(low + 1j * high, return_index=True, return_inverse=True)
            low, high = low[first], high[first]
            # A range is a mere point where all who answered are left out.
            with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
                information = self.bins.information(quantiles, low[:, None], high[:, None])
            which = np.broadcast_to(which, len(experts))
            ranges.append(Ranges(low, high, which, np.nan_to_num(information, posinf=0)))
        return ranges

    def _power(self, experts: Mask, seeds: Mask) -> Floats:
        """N: the least number of these seeds answered by any expert who answered one."""
        answered = seeds.astype(float) @ self.answered
        counted = experts & (answered > 0)
        return np.asarray(answered.min(axis=1, keepdims=True, where=counted, initial=self.count))

    def _merits(self, experts: Mask, seeds: Mask, ranges: list[Ranges]) -> Merits:
        counts = np.tensordot(seeds.astype(float), self.hits, axes=1)
        log_calibration = self.bins.log_calibration(counts, self._power(experts, seeds))
        total = np.zeros(experts.shape)
        for taken, of_seed in zip(seeds.T, ranges, strict=True):
            total += taken[:, None] * of_seed.information[of_seed.which]
        return Merits(np.where(experts, log_calibration, np.nan), _mean(total, counts))

    def _best(self, kind: str, merits: Merits, ranges: list[Ranges], seeds: Mask) -> Trials:
        """Try each expert's calibration as the cut-off. Each panel is the last and one more."""
        order = np.argsort(-merits.log_calibration, axis=1, kind="stable")
        cut_offs = np.take_along_axis(merits.log_calibration, order, axis=1)
        none = np.full(len(order), -np.inf)
        logs, information = self._panels(kind, merits, ranges, seeds, none, order)
        possible = ~np.isnan(cut_offs) & ~np.isnan(information)
        possible[:, :-1] &= ~(cut_offs[:, 1:] >= cut_offs[:, :-1] - TIE)
        with np.errstate(divide="ignore"):
            products = np.where(possible, logs + np.log(information), -np.inf)
        winners = possible & (products >= products.max(axis=1, keepdims=True) - TIE)
        lowest = self.experts - 1 - winners[:, ::-1].argmax(axis=1)
        found = winners.any(axis=1)
        cases = np.arange(len(order))
        scores = (np.exp(logs), information, cut_offs)
        return Trials(*(np.where(found, values[cases, lowest], np.nan) for values in scores))

    def _panels(
        self,
        kind: str,
        merits: Merits,
        ranges: list[Ranges],
        seeds: Mask,
        log_cut_off: Floats,
        order: Indices | None,
    ) -> tuple[Floats, Floats]:
        """Log calibration and information, case by panel: one panel, or all along an ``order``."""
        shape = (len(seeds), 1 if order is None else self.experts)
        counts = np.zeros((*shape, len(self.bins.probabilities)))
        total = np.zeros(shape)
        for seed, of_seed in enumerate(ranges):
            on_item = of_seed.information[of_seed.which]
            weights = merits.weights(kind, log_cut_off, self.answered[seed], on_item)
            wanted = seeds[:, seed] & weights.any(axis=1)
            for number, (low, high) in enumerate(zip(of_seed.low, of_seed.high, strict=True)):
                rows = np.flatnonzero(wanted & (of_seed.which == number))
                if not rows.size:
                    continue
                mixer = Mixer(self.bins, self.quantiles[seed], low, high)
                if order is None:
                    pooled = mixer.quantiles(weights[rows])[:, None]
                else:
                    pooled = mixer.nested_quantiles(weights[rows], order[rows])
                counts[rows] += self.bins.hits(pooled, self.truths[seed])
                total[rows] += np.nan_to_num(self.bins.information(pooled, low, high))
        power = self._power(~np.isnan(merits.log_calibration), seeds)
        return self.bins.log_calibration(counts, power), _mean(total, counts)


def _mean(total: Floats, counts: Floats) -> Floats:
    """Over the seeds that are counted into the bins, or NaN if there are none."""
    answered = counts.sum(axis=-1)
    return np.asarray(total / np.where(answered > 0, answered, np.nan))
