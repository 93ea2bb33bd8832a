"""Reading Boolean formulas as gates of our kinds. A nested one is named ``<its gate>-<number>``."""

from likelypath import limits
from likelypath.text import counted, quote
from riskmodels.files.open_psa.definitions import Definitions
from riskmodels.files.open_psa.elements import Element
from riskmodels.files.open_psa.names import Definition, Scope
from riskmodels.methods.trees import HOUSE, Event

REFERENCES = frozenset(("event", "gate", "basic-event", "house-event"))

_OUR_KINDS = frozenset(("and", "or", "not", "xor"))
_NEGATIONS = {"nand": "and", "nor": "or", "iff": "xor"}
_CONNECTIVES = frozenset((*_OUR_KINDS, *_NEGATIONS, "atleast", "cardinality", "imply"))
_CONSTANTS = ("constant", "bool", "true", "false")

# A gate's kind, its inputs, and how many of them an "atleast" gate needs.
_Logic = tuple[str, tuple[str, ...], int]


class Formulas:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._room = limits.EVENTS.value

    def referred(self, reference: Element, scope: Scope = (), wanted: str = "") -> Definition:
        found = self._definitions.events.resolve(reference, scope)
        wanted = wanted or reference.attributes.get("type", reference.tag)
        tag = found.element.tag
        # A member of a group is defined by its mention there.
        kind = tag[len("define-") :] if tag.startswith("define-") else "basic-event"
        if wanted != kind and wanted != "event":
            raise reference.error(f"{quote(found.name)} is no {wanted}. Correct the reference.")
        return found

    def gates(self, name: str, label: str, owner: Element, scope: Scope = ()) -> list[Event]:
        """The gate for the formula in ``owner``, and then those nested in it."""
        formula = owner.content
        if formula is None:
            raise owner.error(f"The gate {quote(name)} has no formula. Give it one.")
        return self.gates_of(formula, name, label, owner.place, scope)

    def gates_of(
        self, formula: Element, name: str, label: str, place: str, scope: Scope = ()
    ) -> list[Event]:
        self._name, self._count = name, 0
        self._made: list[Event] = []
        gates = []
        waiting = [(name, label, place, formula)]
        for name, label, place, element in waiting:
            self._place = place
            inputs = []
            for argument in element.children if element.tag in _CONNECTIVES else [element]:
                if argument.tag in REFERENCES:
                    inputs.append(self.referred(argument, scope).id)
                elif argument.tag in _CONSTANTS:
                    inputs.append(self._constant(argument.truth()))
                elif argument.tag in _CONNECTIVES:
                    inputs.append(self._next_id())
                    waiting.append((inputs[-1], "", argument.place, argument))
                else:
                    raise argument.unsupported("Use an event, a constant or a connective.")
            kind, given, at_least = self._logic(element, tuple(inputs))
            gates.append(Event(name, kind, given, label, at_least=at_least, place=place))
        return gates + self._made

    def _logic(self, element: Element, inputs: tuple[str, ...]) -> _Logic:
        tag = element.tag
        if tag in _OUR_KINDS:
            return tag, inputs, 0
        if tag in ("iff", "imply") and len(inputs) != 2:
            raise element.error(f"<{tag}> has {counted(len(inputs), 'argument')}. Give it 2.")
        if tag in _NEGATIONS:
            return "not", (self._gate(_NEGATIONS[tag], inputs),), 0
        if tag == "imply":
            return "or", (self._gate("not", inputs[:1]), inputs[1]), 0
        if tag == "atleast":
            return self._between(element.whole_number("min"), len(inputs), inputs)
        if tag == "cardinality":
            least, most = element.whole_number("min"), element.whole_number("max")
            if least > most:
                raise element.error("The min of <cardinality> is above its max. Correct that.")
            return self._between(least, most, inputs)
        return "or", inputs, 0

    def _between(self, least: int, most: int, inputs: tuple[str, ...]) -> _Logic:
        if most >= len(inputs):
            if least == 0 and inputs:
                return "or", (self._constant(True), *inputs), 0
            return "atleast", inputs, least
        too_many = self._gate("atleast", inputs, most + 1)
        if least == 0:
            return "not", (too_many,), 0
        return "and", (self._gate("atleast", inputs, least), self._gate("not", (too_many,))), 0

    def _next_id(self) -> str:
        self._count += 1
        self._room -= 1
        if self._room < 0:
            raise limits.EVENTS.exceeded(self._place)
        return self._definitions.ids.nested(self._name, self._count)

    def _gate(self, kind: str, inputs: tuple[str, ...], at_least: int = 0) -> str:
        name = self._next_id()
        self._made.append(Event(name, kind, inputs, at_least=at_least, place=self._place))
        return name

    def _constant(self, truth: bool) -> str:
        name, label = self._next_id(), "Always" if truth else "Never"
        self._made.append(Event(name, HOUSE, (), label, float(truth), place=self._place))
        return name
