"""The keys of a draft, which are the names of a page's fields, and where their values are kept.

``q<slot>`` is a chosen answer or "I can't judge this", ``e<slot>-<level>`` one value of an
estimate, and ``r<slot>`` a reason. ``c<section id>`` is a comment, and ``b-<key>`` the background.
"""

from collections.abc import Mapping

from surveys.methods.packing import UNSURE, code_at, with_code, with_unsure
from surveys.models import Response


def answer_key(slot: int) -> str:
    return f"q{slot}"


def estimate_key(slot: int, level: int) -> str:
    """Levels are counted from 0, lowest first."""
    return f"e{slot}-{level}"


def reason_key(slot: int) -> str:
    return f"r{slot}"


def slot_of(key: str) -> int | None:
    """None for a key that belongs to no item."""
    return int(key[1:].partition("-")[0]) if key[0] in "qer" else None


def is_beside(key: str) -> bool:
    """Whether its value is kept beside the packed answers, among the estimates or the reasons."""
    return key[0] in "er"


def typed_at(response: Response, slot: int, levels: int) -> list[str]:
    """What stands in each box of an estimate, lowest level first."""
    typed: list[str] = response.estimates.get(str(slot), {}).get("typed", [])
    return (typed + [""] * levels)[:levels]


def value_of(response: Response, key: str) -> str:
    name = key[1:]
    match key[0]:
        case "q" if response.is_unsure(int(name)):
            return UNSURE
        case "q":
            return str(code_at(response.answers, int(name)) or "")
        case "e":
            slot, level = map(int, name.split("-"))
            return typed_at(response, slot, level + 1)[level]
        case "r":
            return response.reasons.get(name, "")
        case "c":
            return response.comments.get(key, "")
    return response.background.get(key.removeprefix("b-"), "")


def set_value(response: Response, key: str, value: str) -> None:
    """An estimate has only what was typed, until its kind has settled it."""
    name = key[1:]
    match key[0]:
        case "q" if value == UNSURE:
            response.answers = with_unsure(response.answers, int(name))
        case "q":
            response.answers = with_code(response.answers, int(name), int(value or 0))
        case "e":
            slot, level = map(int, name.split("-"))
            known = len(response.estimates.get(str(slot), {}).get("typed", []))
            typed = typed_at(response, slot, max(known, level + 1))
            typed[level] = value
            response.estimates[str(slot)] = {"typed": typed}
        case "r":
            _keep(response.reasons, name, value)
            # The admin chose to share other words.
            response.shared_reasons = [s for s in response.shared_reasons if str(s) != name]
        case "c":
            _keep(response.comments, key, value)
        case _:
            _keep(response.background, key.removeprefix("b-"), value)


def _keep(texts: dict[str, str], name: str, value: str) -> None:
    if value:
        texts[name] = value
    else:
        texts.pop(name, None)


def overruled_unsure(response: Response, changes: Mapping[str, str]) -> list[str]:
    """The keys of an earlier "I can't judge this", where the expert has now typed a value."""
    slots = {slot_of(key) for key, value in changes.items() if key[0] == "e" and value}
    return [answer_key(slot) for slot in slots if slot is not None and response.is_unsure(slot)]
