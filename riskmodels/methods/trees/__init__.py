"""Fault trees and bow-ties as the user wrote them: their events, their structure and their numbers.

``riskmodels.methods.inference`` analyses one.
"""

from riskmodels.methods.trees.events import (
    BASIC,
    CONSEQUENCE,
    FORK,
    GATES,
    HOUSE,
    INITIATOR,
    NOISY_OR,
    SOURCE,
    CommonCause,
    Event,
    Literal,
    Route,
    Step,
)
from riskmodels.methods.trees.rates import assign_values, rated_events
from riskmodels.methods.trees.structure import Tree

__all__ = [
    "BASIC",
    "CONSEQUENCE",
    "FORK",
    "GATES",
    "HOUSE",
    "INITIATOR",
    "NOISY_OR",
    "SOURCE",
    "CommonCause",
    "Event",
    "Literal",
    "Route",
    "Step",
    "Tree",
    "assign_values",
    "rated_events",
]
