"""Cooke's Classical Model: scoring experts on seeds, and pooling their estimates by the scores.

``bins`` scores quantiles, ``mixing`` pools them, and ``trials`` does both for many choices of
experts and seeds at once. The other modules are built on those three.
"""

from elicitation.methods.classical.scoring import Scored, score

__all__ = ["Scored", "score"]
