from django import template
from django.contrib.auth.models import User

from likelypath.services import allowances

register = template.Library()


@register.filter
def may_create_studies(user: User) -> bool:
    return user.is_authenticated and allowances.STUDIES.is_open_to(user)
