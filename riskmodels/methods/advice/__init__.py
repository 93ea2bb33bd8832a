"""How sure the answer is, what to fix first, what to ask next, and whether the risk is tolerable.

``advising`` puts the parts together, and ``records`` has the keys of its result.
"""

from riskmodels.methods.advice.advising import RESAMPLES, Advised, Request, advise

__all__ = ["RESAMPLES", "Advised", "Request", "advise"]
