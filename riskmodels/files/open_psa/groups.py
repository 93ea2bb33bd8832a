"""Reading a common-cause group."""

from collections.abc import Sequence

from likelypath.text import counted, listing, quote
from riskmodels.files.open_psa.elements import Element
from riskmodels.files.open_psa.marks import OURS
from riskmodels.files.open_psa.names import Definition
from riskmodels.files.open_psa.terms import Terms
from riskmodels.files.open_psa.units import Term, constant
from riskmodels.methods.trees import CommonCause
from riskmodels.methods.trees.events import BETA_FACTOR, COMMON_CAUSE_MODELS
from riskmodels.methods.values.expressions import Expression

_MODELS = {model.lower(): model for model in COMMON_CAUSE_MODELS}


def first_level(model: str, size: int) -> int:
    """The level of a model's first factor."""
    return {BETA_FACTOR: size, "MGL": 2}.get(model, 1)


def group_ids(groups: Sequence[Definition]) -> dict[Definition, str]:
    """A group that was copied by hand has its original's mark, and must not join it."""
    ids = {}
    taken = {group.id for group in groups}
    for group in groups:
        marked = group.element.notes.get(OURS + "id")
        ids[group] = marked if marked and marked not in taken else group.id
        taken.add(ids[group])
    return ids


def read_group(
    group: Definition, group_id: str, size: int, terms: Terms
) -> tuple[CommonCause, Term | None]:
    """What each member carries, and the value of each."""
    element, name = group.element, quote(group.name)
    model = _MODELS.get(element.get("model").lower())
    if model is None:
        raise element.error(
            f"The model {quote(element.get('model'))} of the group {name} is unknown. Use "
            f"{listing(COMMON_CAUSE_MODELS, last='or')}."
        )
    if not size:
        raise element.error(f"The group {name} has no members. List them in <members>.")
    factors, distribution = [], None
    for part in element.contents:
        if part.tag == "distribution" and distribution is None:
            distribution = terms.plain_number(part.required("value"), group.scope)
        elif part.tag == "factors":
            factors += part.contents
        elif part.tag != "members":
            factors.append(part)
    by_level = _by_level(factors, first_level(model, size))
    _check_levels(group, model, size, sorted(by_level))
    values = tuple(_factor(by_level[level], group, terms) for level in sorted(by_level))
    return CommonCause(group_id, values, model), distribution


def _by_level(factors: list[Element], level: int) -> dict[int, Element]:
    """A factor without a level follows the one before it."""
    by_level: dict[int, Element] = {}
    for factor in factors:
        if factor.tag != "factor":
            raise factor.unsupported("A group has members, one distribution, and factors.")
        if factor.get("level"):
            level = factor.whole_number("level")
        if by_level.setdefault(level, factor) is not factor:
            raise factor.error(f"Level {level} has two factors. Remove one.")
        level += 1
    return by_level


def _check_levels(group: Definition, model: str, size: int, levels: list[int]) -> None:
    name, first = quote(group.name), first_level(model, size)
    if model == BETA_FACTOR:
        if len(levels) != 1:
            raise group.element.error(
                f"The beta-factor group {name} has {counted(len(levels), 'factor')}. Give it one."
            )
    elif not levels or levels != list(range(first, first + len(levels))) or levels[-1] > size:
        raise group.element.error(
            f"The {model} group {name} has {counted(size, 'member')}, and factors for the levels "
            f"{listing(levels) or 'none'}. Give one for each level from {first}, up to {size} at "
            "most."
        )


def _factor(element: Element, group: Definition, terms: Terms) -> float | Expression:
    if element.get("value") and not element.contents:
        term = constant(element.number())
    else:
        term = terms.plain_number(element.required("value"), group.scope)
    if not 0 <= term.value <= 1:
        raise element.error(f"A factor of {quote(group.name)} is outside 0 to 1. Correct it.")
    return term.value if term.is_constant else term.expression
