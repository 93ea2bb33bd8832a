"""The ways to pool experts' ratings into one opinion.

Each is a ``PoolingMethod`` in a module of its own. Pages, commands and datasets know them only
through ``POOLING_METHODS``.
"""

from elicitation.methods.pooling.linear import LinearPool
from elicitation.methods.pooling.method import PoolingMethod
from elicitation.methods.pooling.similarity import SimilarityAggregation
from likelypath.registry import Registry

POOLING_METHODS = Registry[PoolingMethod]("method", LinearPool(), SimilarityAggregation())
