"""Fault trees and bow-ties: their structure, their probabilities, and the gaps in their sequences.

``riskmodels.methods.inference`` analyses one.
"""

from riskmodels.methods.trees.rates import assign_probabilities, rated_events
from riskmodels.methods.trees.structure import (
    BASIC,
    CONSEQUENCE,
    GATES,
    HOUSE,
    SOURCE,
    Event,
    Literal,
    Tree,
)

__all__ = [
    "BASIC",
    "CONSEQUENCE",
    "GATES",
    "HOUSE",
    "SOURCE",
    "Event",
    "Literal",
    "Tree",
    "assign_probabilities",
    "rated_events",
]
