"""What an estimate's numbers are in, once they are read."""

import re

from surveys.methods.estimates import EstimateQuestion
from surveys.methods.typed_estimates import is_percent

_PERCENT = re.compile(
    r"[(（\[]?(?:(?:\bin |\bas an? )?(?:[%％]|\bper ?cent(?:ages?)?\b|\bpct\b)"
    r"|百分[比率数]?)[)）\]]?",
    re.IGNORECASE,
)
_NO_UNIT = re.compile(r"[-,. ]*(?:probability|chance|概率)?[-,. ]*", re.IGNORECASE)


def unit_of_values(question: EstimateQuestion) -> str:
    """A proportion that was asked for in percent is kept from 0 to 1, so its unit loses that word.

    Args:
        question: With the unit that the experts were shown.

    Assumptions:
        A probability whose unit says nothing more is per the study's unit. That gives "".

    Source:
        Likelypath's own. See docs/methods.md, "Annual probability".

    Example:
        >>> from surveys.methods.estimates import EstimateQuestion
        >>> asked = EstimateQuestion("leak", unit="% per year", quantity="probability")
        >>> unit_of_values(asked), unit_of_values(EstimateQuestion("humidity", unit="%"))
        ('per year', '%')
    """
    if not question.is_proportion:
        return question.unit
    unit = question.unit
    if is_percent(unit):
        unit = " ".join(_PERCENT.sub(" ", unit).split())
    return "" if _NO_UNIT.fullmatch(unit) else unit
