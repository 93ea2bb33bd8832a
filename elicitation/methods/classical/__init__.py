"""Cooke's Classical Model: scoring experts on seeds, and pooling their estimates by the scores.

``bins`` scores quantiles, ``mixing`` pools them, and ``trials`` does both for many choices of
experts and seeds at once. The other modules are built on those three.
"""

from elicitation.methods.classical.assessment import assess
from elicitation.methods.classical.results import Assessment
from elicitation.methods.classical.robustness import leave_out
from elicitation.methods.classical.scoring import Scored, score
from elicitation.methods.classical.validation import validate

__all__ = ["Assessment", "Scored", "assess", "leave_out", "score", "validate"]
