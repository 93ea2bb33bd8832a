"""Reading the files of one Open-PSA model as a tree."""

from collections.abc import Iterator, Sequence

from likelypath.tables.ids import Ids
from likelypath.tables.source import Source
from likelypath.text import quote
from riskmodels.files.open_psa import folding
from riskmodels.files.open_psa.marks import OURS, marks_in
from riskmodels.files.open_psa.plain import PlainModel
from riskmodels.files.trees import split_inputs
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, INITIATOR, SOURCE, Event, Tree
from surveys.methods.quantities import FREQUENCY


def read_open_psa(sources: Sequence[Source], top: str = "") -> tuple[Tree, list[str]]:
    """The tree, and notes. ``top`` may name any gate, which is then taken without event trees."""
    model = PlainModel(sources)
    settings = marks_in(model.definitions.roots[0].notes)
    events = _events(model, settings)
    if ids := model.marked_ids:
        events = [event.renamed(ids) for event in events]
    events += _bow_tie_in_attributes(model)
    if top:
        top = _id_of(top, model, events)
        if model.definitions.trees:
            events = _for_top(top, model, events)
    elif "top" in settings:
        top = ids.get(settings["top"], settings["top"])
    return Tree.of(*events, top=top), list(model.definitions.notes)


def _events(model: PlainModel, settings: dict[str, str]) -> list[Event]:
    """Where the marks do not fit, ``settings`` lose their top event too."""
    if not folding.has_structure(model):
        return [*model.events.values(), *folding.recorded(model, SOURCE)]
    if (events := folding.folded(model, settings.get("top", ""))) is not None:
        return events
    model.definitions.note(
        f"{model.definitions.roots[0].file} has been changed since Likelypath wrote it, so its "
        "marks no longer fit. Its logic is read as it stands, with barriers, noisy ORs and forks "
        "as plain gates."
    )
    if model.definitions.trees:
        settings.pop("top", None)
    events = list(model.events.values())
    basics = {event.id for event in events if event.kind == BASIC}
    sources = folding.recorded(model, SOURCE)
    return events + [source for source in sources if basics.issuperset(source.inputs)]


def _id_of(top: str, model: PlainModel, events: list[Event]) -> str:
    """The top event may be named by its id, or as the file names it."""
    if found := Ids(event.id for event in events).find(top):
        return found
    names = model.definitions.events
    definition = names.find(top) or names.only(top)
    return model.marked_ids.get(definition.id, definition.id) if definition else top


def _for_top(top: str, model: PlainModel, events: list[Event]) -> list[Event]:
    consequences = [event for event in events if event.kind == CONSEQUENCE]
    starts = {route.start for event in consequences for route in event.ways}
    is_gate = any(event.id == top and event.kind in GATES for event in events)
    if starts <= {top} or not is_gate:
        return events
    model.definitions.note(
        f"The fault tree of {quote(top)} is taken by itself, so the event trees are left out."
    )
    events = [event for event in events if event.kind not in (CONSEQUENCE, INITIATOR)]
    used = {name for event in events for name in event.needs}
    events = [event for event in events if event.quantity != FREQUENCY or event.id in used]
    if top in model.collected:
        return events
    return [event for event in events if event.id not in model.collected]


def _bow_tie_in_attributes(model: PlainModel) -> Iterator[Event]:
    """Sources and consequences as release 0.1.0 wrote them, each as "id: inputs: label"."""
    for container in model.definitions.containers:
        for key, text in container.notes.items():
            for kind in (SOURCE, CONSEQUENCE):
                if key.startswith(OURS + kind):
                    name, inputs, label = [*text.split(": ", 2), "", ""][:3]
                    literals = split_inputs(inputs.removesuffix(":"))
                    holding = frozenset(given for given, occurs in literals if not occurs)
                    given = tuple(given for given, _ in literals)
                    yield Event(name, kind, given, label, holding=holding, place=container.place)
