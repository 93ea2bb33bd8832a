from django import template
from django.utils.html import format_html

register = template.Library()


@register.simple_tag(takes_context=True)
def tab(context: template.Context, label: str, route: str) -> str:
    """A link to one of a study's stages, marked while the page lies within that stage."""
    request = context["request"]
    url = request.member.study.url(route)
    current = request.path == url if route == "study" else request.path.startswith(url)
    return format_html(
        '<a href="{}" aria-current="{}">{}</a>', url, "page" if current else "false", label
    )
