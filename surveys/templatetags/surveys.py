from django import template

from surveys.methods.scales import Scale
from surveys.wording import translated

register = template.Library()
register.filter("or_chinese", translated)

_LEFT, _WIDTH, _TOP, _BASE = 30, 580, 34, 130


@register.inclusion_tag("surveys/trapezoids.html")
def trapezoids(scale: Scale, pooled: tuple[float, ...] | None = None) -> dict[str, object]:
    """A picture of the scale's terms, and over them a pooled opinion if there is one."""

    def outline(corners: tuple[float, ...]) -> str:
        pairs = zip(corners, (_BASE, _TOP, _TOP, _BASE), strict=True)
        return " ".join(f"{_LEFT + _WIDTH * x:.1f},{y}" for x, y in pairs)

    stagger = 14 if len(scale.terms) > 7 else 0  # Many labels need two lines.
    shapes = [
        {
            "term": term,
            "points": outline(term.trapezoid),
            "x": round(_LEFT + _WIDTH * sum(term.trapezoid[1:3]) / 2),
            "y": _TOP - 6 - stagger * (index % 2),
        }
        for index, term in enumerate(scale.terms)
    ]
    ticks = [(f"{tenth / 10:g}", _LEFT + _WIDTH * tenth // 10) for tenth in range(11)]
    return {"scale": scale, "shapes": shapes, "ticks": ticks, "pooled": pooled and outline(pooled)}
