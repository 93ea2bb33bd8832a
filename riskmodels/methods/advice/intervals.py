"""The 90% interval of a result, from a panel's jackknife, from samples of data, or from both."""

import numpy as np

from elicitation.methods.intervals import INTERVAL_KINDS, JACKKNIFE
from elicitation.methods.result_intervals import Jackknife, Spread
from likelypath.text import listing
from riskmodels.methods.drawn import DrawnRecord
from riskmodels.methods.networks.graphs import TIE
from surveys.methods.panel import Floats

Interval = tuple[float, float] | None

SAMPLES, BOTH = "samples", "jackknife and samples"

# What to say beside each kind of interval.
CAVEATS = {
    **{
        kind.name: f"{kind.caveat} Numbers that do not come from the panel are taken as certain."
        for kind in INTERVAL_KINDS
    },
    SAMPLES: "The 90% intervals come from samples of the uncertain data. Numbers without an error "
    "factor or a deviate are taken as certain.",
    BOTH: "The 90% intervals join the uncertain data to how far another such panel could differ. "
    "They do not show how far the experts are from the truth. Other numbers are taken as certain.",
}
# What is drawn, to tell how often a path wins.
_DRAWN = {SAMPLES: "the uncertain data", BOTH: "the panel and the uncertain data"}


def what_is_drawn(intervals: str | None, drawn: DrawnRecord | None = None) -> str:
    """For the name of a kind of interval, and the record of any distributions.

    Example:
        >>> what_is_drawn("jackknife"), what_is_drawn("samples")
        ('the panel', 'the uncertain data')
        >>> what_is_drawn("samples", {"estimates": ["X1"], "updated": [], "panel": 0, "data": True})
        'the estimates and the uncertain data'
    """
    if not drawn:
        return _DRAWN.get(intervals or "", "the panel")
    parts = {
        "the panel": drawn["panel"],
        "the estimates": drawn["estimates"],
        "the rates that counts have updated": drawn["updated"],
        "the uncertain data": drawn["data"],
    }
    return listing([words for words, is_drawn in parts.items() if is_drawn])


class Intervals:
    """With ``has_distributions``, samples give an interval even beside one expert's ratings."""

    def __init__(
        self,
        jackknife: Jackknife | None,
        has_samples: bool,
        seed: int,
        has_distributions: bool = False,
    ) -> None:
        self._jackknife, self._has_samples, self._seed = jackknife, has_samples, seed
        self.has_distributions = has_distributions

    @property
    def name(self) -> str:
        if not self._has_samples:
            return JACKKNIFE.name
        return BOTH if self._jackknife else SAMPLES

    def of(self, cases: Floats | None, samples: Floats | None, ceiling: float) -> Interval:
        """From a result in each of the jackknife's ``cases``, and in each sample of the data.

        With both, each sample is moved by the panel's deviation times a draw of Student's t.
        ``cases`` then has each case at a few samples, and the one nearest in its result gives the
        deviation. That at the means would not do: a far tail can hold most of a mean, and so hide
        a rating that decides nearly every sample.
        """
        jackknife = self._jackknife
        if samples is None or not self._has_samples:
            return jackknife.interval(cases, ceiling) if jackknife and cases is not None else None
        if jackknife and cases is not None:
            by_sample = cases.reshape(jackknife.cases.shape[1], -1).T
            by_sample = by_sample[np.argsort(by_sample[:, 0], kind="stable")]
            spreads = [jackknife.spread(results) for results in by_sample]
            is_constant = np.ptp(samples) <= TIE * samples.max()
            if None in spreads and (is_constant or not self.has_distributions):
                return None
            samples = self._widen(samples, spreads, _nearest(by_sample[:, 0], samples))
        low, high = np.percentile(samples, [5, 95]).tolist()
        return min(low, ceiling), min(high, ceiling)

    def _widen(self, samples: Floats, spreads: list[Spread | None], places: np.ndarray) -> Floats:
        """Each sample by the spread at its one of ``places``, if there is one."""
        degrees = np.array([spread.degrees if spread else 1 for spread in spreads])
        students = np.random.default_rng(self._seed).standard_t(degrees[places])
        widened = samples.copy()
        for place, spread in enumerate(spreads):
            if spread:
                own = places == place
                widened[own] = spread.widen(samples[own], spread.deviation * students[own])
        return widened


def _nearest(rising: Floats, values: Floats) -> np.ndarray:
    """Where in ``rising`` each value is nearest, by ratio. Equal entries take turns."""
    borders = np.sqrt(rising[:-1]) * np.sqrt(rising[1:])
    nearest = rising[np.searchsorted(borders, values)]
    first, after = np.searchsorted(rising, nearest), np.searchsorted(rising, nearest, "right")
    return first + np.arange(len(values)) % (after - first)
