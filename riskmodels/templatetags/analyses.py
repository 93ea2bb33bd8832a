from django import template

from riskmodels.analyses import ANALYSIS_KINDS
from surveys.methods.quantities import QUANTITIES

register = template.Library()


@register.simple_tag
def analysis_kinds() -> list[str]:
    return ANALYSIS_KINDS.names


@register.filter
def unit(quantity: str) -> str:
    """What follows a number of this quantity. Nothing follows a probability."""
    return QUANTITIES[quantity].unit if quantity in QUANTITIES.names else ""
