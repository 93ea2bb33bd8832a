"""Folding what we spelled out for other tools back into the events that the user wrote.

The marks are trusted only if writing the folded tree gives the file's logic again.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from likelypath.errors import InputError
from likelypath.tables.source import Source
from riskmodels.files.open_psa.elements import Element
from riskmodels.files.open_psa.marks import (
    Marks,
    described,
    marked_number,
    marked_routes,
    marks_in,
    unpacked,
)
from riskmodels.files.open_psa.plain import PlainModel
from riskmodels.files.open_psa.values import with_term
from riskmodels.files.open_psa.writing import write_open_psa
from riskmodels.methods.trees import BASIC, CONSEQUENCE, FORK, SOURCE, Event, Tree

_STRUCTURE = ("helper", "logic", "branch", "prevented-by", "routes", "kind")


def has_structure(model: PlainModel) -> bool:
    return any(key in marks for marks in model.marks.values() for key in _STRUCTURE)


def recorded(model: PlainModel, *kinds: str) -> Iterator[Event]:
    """The sources or forks, which have no element of their own. Their marks join the model's."""
    for container in model.definitions.containers:
        for attributes in unpacked("event", container.notes):
            marks = marks_in(attributes)
            if marks.get("logic") in kinds and "name" in marks:
                inputs = tuple(marks.get("inputs", "").split())
                event = Event(marks["name"], marks["logic"], inputs, place=container.place)
                model.marks.setdefault(event.id, marks)
                yield described(event, attributes)


def folded(model: PlainModel, top: str) -> list[Event] | None:
    """None if the marks no longer fit. ``top`` is the top event that the file names, if any."""
    try:
        events = list(recorded(model, SOURCE, FORK))
        kept = [event for event in model.idle if "kind" in model.marks.get(event.id, {})]
        for event in (*model.events.values(), *kept):
            marks = model.marks.get(event.id, {})
            if "helper" not in marks and event.id not in model.collected:
                events.append(_fold(model, event, marks))
        events.sort(key=lambda event: event.kind in (SOURCE, FORK))
        content = write_open_psa(Tree.of(*events, top=top or _any_top(events)))
        again = PlainModel([Source("", content)])
        if _logic_of(again, again.marked_ids) == _logic_of(model, {}):
            return events
    except InputError:
        pass  # The plain logic is read next, and any fault in that is reported there.
    return None


def _any_top(events: list[Event]) -> str:
    """Of a fault tree without frequencies, which is written alike whichever gate is its top."""
    if any(event.kind == CONSEQUENCE for event in events):
        return ""
    return next((e.id for e in events if e.inputs and e.kind not in (SOURCE, FORK)), "")


def _fold(model: PlainModel, event: Event, marks: Marks) -> Event:
    if event.starts and "starts" not in marks:
        event = replace(event, starts=False)
    if "prevented-by" in marks:
        event = replace(event, prevented_by=tuple(marks["prevented-by"].split()))
    if "routes" in marks and event.kind == CONSEQUENCE:
        event = replace(event, summed="summed" in marks)
        return event.with_routes(marked_routes(marks["routes"], event.place))
    if "branch" in marks:
        reference = Element("parameter", {"name": marks["branch"]}, event.place, 0)
        term = None if marks["branch"] == "none" else model.terms.read(reference)
        return with_term(replace(event, kind=BASIC, inputs=()), term, marks)
    if "logic" in marks:
        kind, _, least = marks["logic"].partition(":")
        links = marks.get("links", "").split()
        return replace(
            event,
            kind=kind,
            at_least=int(marked_number(least, event.place) or 0),
            inputs=tuple(marks.get("inputs", "").split()),
            links=tuple(marked_number(link, event.place) or 0.0 for link in links),
            probability=marked_number(marks.get("leak"), event.place),
        )
    return event


def _logic_of(model: PlainModel, ids: Mapping[str, str]) -> dict[str, tuple[object, ...]]:
    """All that results follow from. ``ids`` gives back the names that writing changed."""
    logic: dict[str, tuple[object, ...]] = {}
    for event in model.events.values():
        if ids:
            event = event.renamed(ids)
        routes = Counter(event.ways) if event.kind == CONSEQUENCE else None
        logic[event.id] = (
            (event.kind, event.at_least, routes or event.inputs, event.summed),
            (event.quantity, event.probability, event.rate, event.expression),
            (event.test_interval, event.repair_time, event.error_factor, event.common_cause),
        )
    return logic
