"""Seeded samples of uncertain data."""

from collections.abc import Callable

import numpy as np

from surveys.methods.panel import Floats

# The standard normal's 95th percentile. An error factor is the 95th percentile over the median.
NORMAL_95 = 1.6448536269514722


class Draws:
    """``count`` samples of anything that has a name. What shares a name shares its samples.

    Each name has a stream of its own, so the order of a model's events changes nothing. A large
    sample is made in batches, and each ``batch`` gives other values.
    """

    def __init__(self, count: int, seed: int, batch: int = 0) -> None:
        self.count = count
        self._entropy = seed, batch

    def of(self, name: str, sample: Callable[["np.random.Generator", int], Floats]) -> Floats:
        import hashlib  # Slow to import, like NumPy's generators, and a point value needs neither.

        digest = hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest()
        return sample(np.random.default_rng([*self._entropy, int.from_bytes(digest)]), self.count)

    def normal(self, name: str) -> Floats:
        return self.of(name, lambda generator, count: generator.standard_normal(count))

    def uniform(self, name: str) -> Floats:
        return self.of(name, lambda generator, count: generator.random(count))

    def stratified(self, name: str) -> Floats:
        """Uniform, with one in each of ``count`` equal parts, so that percentiles settle sooner."""

        def sample(generator: "np.random.Generator", count: int) -> Floats:
            return (generator.permutation(count) + generator.random(count)) / count

        return self.of(name, sample)

    def around_one(self, name: str, error_factor: float) -> Floats:
        """A lognormal whose mean is 1."""
        sigma = np.log(error_factor) / NORMAL_95
        return np.exp(sigma * self.normal(name) - sigma**2 / 2)


class RepeatedDraws(Draws):
    """The samples of ``once``, ``times`` in a row, so that several cases can meet the same."""

    def __init__(self, once: Draws, times: int) -> None:
        self.count = once.count * times
        self._once, self._times = once, times

    def of(self, name: str, sample: Callable[["np.random.Generator", int], Floats]) -> Floats:
        return np.tile(self._once.of(name, sample), self._times)
