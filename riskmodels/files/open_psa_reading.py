"""Reading fault trees in the Open-PSA Model Exchange Format. Any other construct is refused."""

import codecs
import math
import re
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.decoding import decode
from likelypath.tables.numbers import parse_number
from likelypath.tables.reading import clean
from likelypath.tables.source import Source
from likelypath.text import quote
from riskmodels.files.trees import split_inputs
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, HOUSE, SOURCE, Event

MISSION_HOURS = 8760
# The prefix of the attributes in which we keep what the format has no place for.
OURS = "likelypath-"

_ELEMENTS_AN_EVENT = 20
# A gate's name is copied to each formula nested in it, and a namespace to each tag.
_LONGEST_NAME = 1_000
# ``decode`` finds UTF by itself. The others are Python's own, and no editor saves in them.
_IGNORED_ENCODINGS = ("utf", "idna", "punycode", "unicode-escape", "raw-unicode-escape")
_CONTAINERS = ("define-fault-tree", "model-data")
_DESCRIPTIONS = ("label", "attributes")
_REFERENCES = {
    "event": (BASIC, HOUSE, *GATES),
    "gate": GATES,
    "basic-event": (BASIC,),
    "house-event": (HOUSE,),
}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)["']""")


def is_xml(source: Source) -> bool:
    start = source.content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith((b"<?xml", b"<!", b"<opsa-mef", b"<define-"))


def read_open_psa(source: Source) -> tuple[list[Event], list[str]]:
    """The events, and notes. A nested formula becomes a gate named ``<its gate>-<number>``."""
    reader = _Reader(source)
    return reader.read(), list(reader.notes)


def _text_of(source: Source) -> str:
    if declared := _DECLARED_ENCODING.match(source.content):
        try:
            if not codecs.lookup(name := declared[1].decode()).name.startswith(_IGNORED_ENCODINGS):
                return source.content.decode(name)
        except (LookupError, ValueError):
            pass  # The declaration is wrong, so the content decides.
    return decode(source).text


class _Reader(TreeBuilder):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.name = source.name
        self._defined, self._most = 0, limits.EVENTS.value
        self.notes: dict[str, None] = {}
        self._lines: dict[Element, int] = {}
        self._parameters: dict[str, Element] = {}
        self._resolved: dict[str, Element] = {}
        self._definitions: dict[str, Element] = {}
        self._references: list[Element] = []
        self._parser = DefusedXMLParser(target=self)
        self._parser.parser.AttlistDeclHandler = self._refuse_default
        text = _text_of(source)
        self._lines_before = text[: len(text) - len(text.lstrip())].count("\n")
        try:
            self._parser.feed(text.lstrip())
            self._root = self._parser.close()
        except DefusedXmlException as error:
            raise located(
                self.name, "XML entities are refused. Write their text in place."
            ) from error
        except (ParseError, ValueError) as error:
            raise located(
                self.name, f"The XML is not well formed: {error}. Correct that."
            ) from error

    def _refuse_default(self, tag: str, name: str, kind: str, default: str | None, _: int) -> None:
        """Like an entity, a default repeats its text wherever it applies."""
        if default is not None:
            raise located(self.name, "Default attribute values are refused. Write them in place.")

    def start_ns(self, prefix: str, uri: str) -> None:
        if len(uri) > _LONGEST_NAME:
            raise located(
                self.name, f"A namespace has at most {_LONGEST_NAME:,} characters. Remove it."
            )

    def start(self, tag: Any, attributes: Any) -> Element:
        self._defined += tag.endswith(("define-gate", "define-basic-event", "define-house-event"))
        if self._defined > self._most or len(self._lines) > _ELEMENTS_AN_EVENT * self._most:
            raise limits.EVENTS.exceeded(self.name)
        element = super().start(tag.rpartition("}")[2], attributes)
        self._lines[element] = self._parser.parser.CurrentLineNumber + self._lines_before
        return element

    def end(self, tag: str) -> Element:
        return super().end(tag.rpartition("}")[2])

    def _place(self, element: Element) -> str:
        return f"{self.name}, line {self._lines[element]}"

    def _error(self, element: Element, message: str) -> InputError:
        return located(self._place(element), message)

    def _unsupported(self, element: Element) -> InputError:
        return self._error(
            element,
            f"The construct <{element.tag}> is not supported here. Use and, or, atleast, not and "
            "xor gates, house events, parameters, and constant or exponential probabilities.",
        )

    def _name(self, element: Element) -> str:
        if not (name := element.get("name", "").strip()):
            raise self._error(element, f"<{element.tag}> has no name. Give it one.")
        if len(name) > _LONGEST_NAME:
            raise self._error(
                element, f"A name has at most {_LONGEST_NAME:,} characters. Shorten it."
            )
        return name

    def _content(self, element: Element) -> Element | None:
        content = [child for child in element if child.tag not in _DESCRIPTIONS]
        if len(content) > 1:
            raise self._error(
                content[1],
                f"<{content[1].tag}> is one too many for <{element.tag}>. Remove it.",
            )
        return content[0] if content else None

    def read(self) -> list[Event]:
        if self._root.tag != "opsa-mef":
            raise self._error(self._root, f"<{self._root.tag}> is not Open-PSA's <opsa-mef>.")
        containers = dict.fromkeys(child for child in self._root if child.tag in _CONTAINERS)
        for element in (*self._root, *(child for container in containers for child in container)):
            if element.tag in (
                "define-gate",
                "define-basic-event",
                "define-house-event",
                "define-parameter",
            ):
                known = self._parameters if element.tag == "define-parameter" else self._definitions
                if known.setdefault(name := self._name(element), element) is not element:
                    raise self._error(
                        element,
                        f"{quote(name)} is a duplicate of line {self._lines[known[name]]}.",
                    )
            elif element.tag not in _DESCRIPTIONS and element not in containers:
                raise self._unsupported(element)
        if not self._definitions:
            raise located(self.name, "The file defines no gate or event. Add a fault tree.")
        events = [event for name in list(self._definitions) for event in self._events(name)]
        kinds = {event.id: event.kind for event in events}
        for reference in self._references:
            wanted, name = reference.get("type", reference.tag), self._referred(reference)
            if name not in kinds:
                raise self._error(
                    reference,
                    f"The event {quote(name)} is unknown. Define it, or correct the name.",
                )
            if kinds[name] not in _REFERENCES.get(wanted, ()):
                raise self._error(
                    reference, f"{quote(name)} is no {wanted}. Correct the reference."
                )
        return _restore_ids(events) + [
            e for container in containers for e in self._bow_tie(container)
        ]

    def _referred(self, reference: Element) -> str:
        """A reference may put its fault tree's name first."""
        name = self._name(reference)
        return name if name in self._definitions else name.rpartition(".")[2]

    def _events(self, name: str) -> list[Event]:
        element = self._definitions[name]
        notes = _attributes(element)
        described = Event(
            name,
            BASIC,
            label=clean(element.findtext("label", "")),
            question=notes.pop(OURS + "question", ""),
            category=notes.pop(OURS + "category", ""),
            notes=notes,
            place=self._place(element),
        )
        content = self._content(element)
        if element.tag == "define-gate":
            if content is None:
                raise self._error(element, f"The gate {quote(name)} has no formula. Give it one.")
            return self._gates(described, content)
        if element.tag == "define-house-event":
            if content is not None and content.tag != "constant":
                raise self._unsupported(content)
            return [
                replace(
                    described,
                    kind=HOUSE,
                    probability=0 if content is None else self._truth(content),
                )
            ]
        return [replace(described, probability=None if content is None else self._value(content))]

    def _gates(self, described: Event, formula: Element) -> list[Event]:
        gates: list[Event] = []
        waiting = [(described, formula)]
        for gate, element in waiting:
            if element.tag not in GATES and element.tag not in _REFERENCES:
                raise self._unsupported(element)
            inputs = []
            for argument in element if element.tag in GATES else [element]:
                if argument.tag in _REFERENCES:
                    self._references.append(argument)
                    inputs.append(self._referred(argument))
                    continue
                nested = f"{described.id}-{len(waiting)}"
                while nested in self._definitions:
                    nested += "x"
                self._definitions[nested] = argument
                waiting.append((Event(nested, BASIC, place=self._place(argument)), argument))
                inputs.append(nested)
            at_least = element.get("min", "").strip() if element.tag == "atleast" else "0"
            if not at_least.isdecimal() or len(at_least) > 9:
                raise self._error(element, "<atleast> needs a whole number as its min. Give one.")
            kind = element.tag if element.tag in GATES else "or"
            gates.append(replace(gate, kind=kind, inputs=tuple(inputs), at_least=int(at_least)))
        return gates

    def _truth(self, element: Element) -> float:
        truth = {"true": 1.0, "1": 1.0, "false": 0.0, "0": 0.0}.get(
            element.get("value", "").strip()
        )
        if truth is None:
            raise self._error(element, "The value must be true or false. Correct it.")
        return truth

    def _value(self, element: Element, within_exponential: bool = False) -> float:
        seen = set()
        while element.tag == "parameter":
            name = self._name(element)
            if name in self._resolved:
                element = self._resolved[name]
                break
            definition = self._parameters.get(name, self._parameters.get(name.rpartition(".")[2]))
            content = None if definition is None else self._content(definition)
            if content is None or name in seen:
                raise self._error(
                    element,
                    f"The parameter {quote(name)} is unknown or circular. Give it a value.",
                )
            seen.add(name)
            element = content
        self._resolved |= dict.fromkeys(seen, element)
        if element.tag == "bool":
            return self._truth(element)
        if element.tag in ("float", "int"):
            if (value := parse_number(element.get("value", ""))) is None:
                raise self._error(
                    element, f"{quote(element.get('value', ''))} is not a number. Correct it."
                )
            return value
        if element.tag == "system-mission-time":
            self.notes[f"The mission time is taken as {MISSION_HOURS:,} hours, one year."] = None
            return MISSION_HOURS
        if element.tag != "exponential" or within_exponential:
            raise self._unsupported(element)
        factors = [self._value(argument, within_exponential=True) for argument in element]
        if len(factors) != 2 or min(factors) < 0:
            raise self._error(element, "<exponential> takes a rate and a time, neither below 0.")
        return -math.expm1(-math.prod(factors))

    def _bow_tie(self, container: Element) -> list[Event]:
        """Sources and consequences, each kept as "id: inputs: label"."""
        events = []
        for key, value in _attributes(container).items():
            for kind in (SOURCE, CONSEQUENCE):
                if key.startswith(OURS + kind):
                    name, inputs, label = [*value.split(": ", 2), "", ""][:3]
                    literals = split_inputs(inputs.removesuffix(":"))
                    holding = frozenset(given for given, occurs in literals if not occurs)
                    given = tuple(given for given, _ in literals)
                    events.append(
                        Event(
                            name, kind, given, label, holding=holding, place=self._place(container)
                        )
                    )
        return events


def _attributes(element: Element) -> dict[str, str]:
    return {
        a.get("name", ""): clean(a.get("value", ""))
        for a in element.iterfind("attributes/attribute")
    }


def _restore_ids(events: list[Event]) -> list[Event]:
    """An id that is no valid name in the format was written under another."""
    ids = {event.id: event.notes.get(OURS + "id") or event.id for event in events}
    return [
        replace(
            event,
            id=ids[event.id],
            inputs=tuple(ids[name] for name in event.inputs),
            notes={key: note for key, note in event.notes.items() if key != OURS + "id"},
        )
        for event in events
    ]
