"""Template filters that round numbers for the eye."""

from django import template

from likelypath import text

register = template.Library()
register.filter("one_in", text.one_in)
register.filter("counted", text.counted)
register.filter("listing", text.listing)


@register.filter
def scientific(value: float | str | None, digits: int = 3) -> str:
    return text.scientific(value, digits) if isinstance(value, int | float) else "–"


@register.filter
def plain(value: float) -> str:
    """An amount such as hours, with the digits that anyone would type."""
    return f"{value:,.7g}"


@register.filter
def percent(share: float | str | None, decimals: int = 0) -> str:
    return text.percent(share, decimals) if isinstance(share, int | float) else "–"


@register.filter
def change(share: float | str | None) -> str:
    """A relative change, with its sign."""
    if not isinstance(share, int | float):
        return "–"
    return f"{share:+.{1 if abs(share) < 0.1 else 0}%}".replace("-", "−")


@register.filter
def quoted(labels: list[str]) -> list[str]:
    """So that labels with commas of their own can be told apart in a list."""
    return [text.quote(label, 200) for label in labels]
