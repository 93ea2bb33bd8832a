"""Writing a tree so that other tools compute its numbers, and so that we read all of it back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from likelypath.text import listing, quote
from riskmodels.files.open_psa.document import FreeNames, add_attributes, definition, valid_name
from riskmodels.files.open_psa.event_writing import EventWriter
from riskmodels.files.open_psa.groups import first_level
from riskmodels.files.open_psa.marks import OURS, VALID_NAME, as_attributes, packed
from riskmodels.files.open_psa.route_plans import Plan, plan_event_trees
from riskmodels.files.open_psa.route_writing import write_event_trees
from riskmodels.files.open_psa.values import expression_of, number
from riskmodels.methods.trees import FORK, GATES, SOURCE, CommonCause, Event, Tree
from riskmodels.methods.values.expressions import Expression
from surveys.methods.quantities import FREQUENCY


class Document(NamedTuple):
    """``warnings`` say what another tool will make of it, where that falls short."""

    content: bytes
    warnings: list[str]


def write_open_psa(tree: Tree) -> bytes:
    return open_psa_document(tree).content


def open_psa_document(tree: Tree) -> Document:
    tree, ids = _with_valid_names(tree)
    plans = plan_event_trees(tree)
    collected = {step.event for plan in plans for way in plan.ways for step in way.steps}
    as_numbers = {s.event for p in plans if p.in_numbers for way in p.ways for s in way.steps}
    writer = EventWriter(tree, ids, as_numbers, _frequencies_in_logic(tree, collected))
    root = Element("opsa-mef")
    add_attributes(root, _settings(tree))
    root.extend(write_event_trees(writer, plans))
    records = [_record(writer, event) for event in tree.of_kind(SOURCE, FORK)]
    root.append(gates := definition("fault-tree", "model", "", packed("event", records)))
    # SCRAM analyses the gates that feed no other in their own fault tree.
    above_the_top = {writer.guards[top] for top in tree.tops if top in writer.guards}
    apart, data = Element("define-fault-tree", name="barriers"), Element("model-data")
    for elements in writer.elements.values():
        for element in elements:
            if element.tag != "define-gate":
                data.append(element)
            elif element.get("name") in above_the_top:
                apart.append(element)
            else:
                gates.append(element)
    if len(apart):
        root.append(apart)
    root.extend([_group(writer, tree.groups[name]) for name in sorted(tree.groups)])
    data.extend(writer.parameters.elements)
    root.append(data)
    indent(root)
    content = tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
    return Document(content, _warnings(writer, plans))


def _with_valid_names(tree: Tree) -> tuple[Tree, dict[str, str]]:
    """And the ids that were changed, by their new names."""
    free = FreeNames(tree.events)
    names = {
        old: free.like(valid_name(old)) for old in tree.events if not VALID_NAME.fullmatch(old)
    }
    if not names:
        return tree, {}
    events = {names.get(old, old): event.renamed(names) for old, event in tree.events.items()}
    renamed = replace(tree, events=events, top=names.get(tree.top, tree.top))
    return renamed, {new: old for old, new in names.items()}


def _frequencies_in_logic(tree: Tree, collected: set[str]) -> set[str]:
    used = collected.union(tree.preventive_barriers)
    used.update(name for gate in tree.of_kind(*GATES) for name in gate.inputs)
    events = (event for event in tree.events.values() if event.quantity == FREQUENCY)
    return {event.id for event in events if event.id in used or event.prevented_by}


def _settings(tree: Tree) -> dict[str, str]:
    """The top event is named only where the rest of the file points to another."""
    if tree.initiators or any(tree.top in gate.needs for gate in tree.of_kind(*GATES)):
        return as_attributes({"top": tree.top})
    return {}


def _record(writer: EventWriter, event: Event) -> dict[str, str]:
    marks = {"name": event.id, "label": event.label}
    if event.inputs:
        marks |= {"logic": event.kind, "inputs": " ".join(event.inputs)}
    return writer.attributes(event, marks)


def _group(writer: EventWriter, members: Sequence[Event]) -> Element:
    first = members[0]
    cause = _checked_cause(members)
    name = writer.free.like(valid_name(cause.group))
    attributes = packed("member", (_record(writer, member) for member in members))
    attributes[OURS + "id"] = "" if name == cause.group else cause.group
    element = definition("CCF-group", name, "", attributes)
    element.set("model", cause.model)
    holder = SubElement(element, "members")
    for member in members:
        SubElement(holder, "basic-event", name=member.id)
    if (value := expression_of(first)) is not None:
        writer.parameters.add(SubElement(element, "distribution"), value)
    holder = SubElement(element, "factors")
    for level, factor in enumerate(cause.factors, first_level(cause.model, len(members))):
        value = factor if isinstance(factor, Expression) else number(factor)
        writer.parameters.add(SubElement(holder, "factor", level=str(level)), value)
    return element


def _checked_cause(members: Sequence[Event]) -> CommonCause:
    first, cause = members[0], members[0].common_cause
    assert cause is not None
    value = expression_of(replace(first, question=""))
    for member in members:
        if member.common_cause != cause or expression_of(replace(member, question="")) != value:
            raise member.error(
                f"{quote(member.name)} and {quote(first.name)} are in the common-cause group "
                f"{quote(cause.group)}, but their values or factors differ. Open-PSA holds one "
                "value for a group, so make them the same."
            )
    if cause.size not in (0, len(members)):
        raise first.error(
            f"Members have been taken out of the common-cause group {quote(cause.group)}, which "
            "Open-PSA cannot hold. Write the model as it was before."
        )
    return cause


def _warnings(writer: EventWriter, plans: Sequence[Plan]) -> list[str]:
    tree, warnings = writer.tree, []
    if frequencies := [quote(e.name) for e in tree.events.values() if e.quantity == FREQUENCY]:
        warnings.append(
            f"The frequencies of {listing(frequencies)} are attributes of initiating events, since "
            "SCRAM takes none. Another tool gives each sequence's probability after each of them: "
            "multiply by the frequency, and add up."
        )
    if writer.houses:
        warnings.append(
            "An event with a frequency feeds its gates as a house event, which its event tree "
            "sets. In another tool, read the sequences, and not the fault tree's own probability."
        )
    if mixed := [quote(tree.label(p.start)) for p in plans if p.needs_numbers and not p.in_numbers]:
        warnings.append(
            f"The routes from {listing(mixed)} collect both formulas and numbers. SCRAM refuses "
            "such an event tree."
        )
    for plan in plans:
        if plan.in_numbers and plan.start not in tree.initiators:
            warnings.append(
                f"SCRAM gives the sequences after {quote(tree.label(plan.start))} on condition "
                "that it occurs. Multiply them by its probability."
            )
    if bare := [quote(name) for name, members in tree.groups.items() if members[0].value is None]:
        warnings.append(f"SCRAM refuses the common-cause groups without a value: {listing(bare)}.")
    return warnings
