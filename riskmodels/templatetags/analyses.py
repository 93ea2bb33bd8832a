from django import template

from riskmodels.analyses import ANALYSIS_KINDS

register = template.Library()


@register.simple_tag
def analysis_kinds() -> list[str]:
    return ANALYSIS_KINDS.names
