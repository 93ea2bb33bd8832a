"""The attributes in which we keep what the format has no place for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from likelypath.errors import located
from likelypath.text import quote
from riskmodels.files.open_psa.elements import number_in
from riskmodels.methods.trees import Event, Literal, Route, Step

OURS = "likelypath-"
VALID_NAME = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)

# By their names without the prefix.
Marks = Mapping[str, str]


def marks_in(attributes: Mapping[str, str]) -> dict[str, str]:
    return {key[len(OURS) :]: text for key, text in attributes.items() if key.startswith(OURS)}


def as_attributes(marks: Marks) -> dict[str, str]:
    return {OURS + key: text for key, text in marks.items()}


def number_text(number: float | None) -> str:
    return "" if number is None else repr(float(number))


def marked_number(text: str | None, place: str) -> float | None:
    if not text:
        return None
    if (number := number_in(text)) is None:
        raise located(place, f"{quote(text)} in an attribute is not a number. Correct it.")
    return number


def description_of(event: Event) -> dict[str, str]:
    """The attributes for all that plays no part in an event's logic or value, but its label."""
    marks = {"question": event.question, "category": event.category, "reference": event.reference}
    marks["target"] = number_text(event.target)
    marks["starts"] = "true" if event.starts else ""
    notes = {}
    for number, (heading, text) in enumerate(event.notes.items(), 1):
        if VALID_NAME.fullmatch(heading) and not heading.startswith(OURS):
            notes[heading] = text
        else:
            marks |= {f"note-{number}-heading": heading, f"note-{number}-text": text}
    return notes | as_attributes(marks)


def described(event: Event, attributes: Mapping[str, str]) -> Event:
    """The reverse of ``description_of``."""
    if not attributes:
        return event
    marks = marks_in(attributes)
    notes = {key: text for key, text in attributes.items() if not key.startswith(OURS)}
    for note in unpacked("note", attributes):
        notes[note.get("heading", "")] = note.get("text", "")
    return replace(
        event,
        label=event.label or marks.get("label", ""),
        question=marks.get("question", ""),
        category=marks.get("category", ""),
        reference=marks.get("reference", ""),
        target=marked_number(marks.get("target"), event.place),
        starts=marks.get("starts") == "true",
        notes=notes,
    )


def packed(noun: str, records: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """The attributes of things that have no element, for another element to carry."""
    return {
        f"{OURS}{noun}-{number}-{key}": text
        for number, record in enumerate(records, 1)
        for key, text in record.items()
    }


def unpacked(noun: str, attributes: Mapping[str, str]) -> list[dict[str, str]]:
    prefix = f"{OURS}{noun}-"
    records: dict[str, dict[str, str]] = {}
    for key, text in attributes.items():
        if key.startswith(prefix):
            number, _, inner = key.removeprefix(prefix).partition("-")
            records.setdefault(number, {})[inner] = text
    return list(records.values())


def routes_text(routes: Iterable[Route]) -> str:
    """Such as ``Leak !Valve Pump,Flooded *2.0; Leak Valve``: houses follow their step's event."""
    texts = []
    for route in routes:
        words = []
        for step in route.steps:
            literals = ((step.event, step.occurs), *step.houses)
            words.append(",".join(name if occurs else f"!{name}" for name, occurs in literals))
        if route.factor != 1:
            words.append(f"*{number_text(route.factor)}")
        texts.append(" ".join(words))
    return "; ".join(texts)


def marked_routes(text: str, place: str) -> list[Route]:
    routes = []
    for part in text.split(";"):
        steps, factor = [], None
        for word in part.split():
            if word.startswith("*"):
                factor = marked_number(word[1:], place)
            else:
                (name, occurs), *houses = map(_literal, word.split(","))
                steps.append(Step(name, occurs, tuple(houses)))
        if steps:
            routes.append(Route(tuple(steps), 1.0 if factor is None else factor))
    return routes


def _literal(word: str) -> Literal:
    return word.removeprefix("!"), not word.startswith("!")
