"""The whole distribution of an uncertain rate."""

from typing import Protocol

from surveys.methods.panel import Floats


class Distribution(Protocol):
    @property
    def mean(self) -> float: ...

    def quantile(self, levels: Floats) -> Floats:
        """The value below which each share lies. Of uniform draws, it gives samples."""
        ...
