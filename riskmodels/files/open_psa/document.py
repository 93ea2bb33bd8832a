"""An Open-PSA document in the making: its names, its parameters and its warnings."""

import re
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement

from likelypath.tables.reading import clean
from riskmodels.files.open_psa.marks import OURS, VALID_NAME, number_text
from riskmodels.methods.values.expressions import NUMBER, PARAMETER, Expression


class FreeNames:
    """Hands out names that nothing else has, even in another letter case."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {name.lower() for name in taken}
        self._numbers: dict[str, int] = {}

    def like(self, name: str) -> str:
        found = name
        while found.lower() in self._taken:
            self._numbers[name] = self._numbers.get(name, 0) + 1
            found = f"{name}_{self._numbers[name]}"
        self._taken.add(found.lower())
        return found


def valid_name(name: str) -> str:
    if VALID_NAME.fullmatch(name):
        return name
    prefix = OURS if name.startswith(OURS) else "e"
    return prefix + re.sub(r"\W", "_", name.removeprefix(OURS), flags=re.ASCII)


def definition(tag: str, name: str, label: str, attributes: Mapping[str, str]) -> Element:
    element = Element(f"define-{tag}", name=name)
    if label := clean(label):
        SubElement(element, "label").text = label
    add_attributes(element, attributes)
    return element


def add_attributes(element: Element, attributes: Mapping[str, str]) -> None:
    filled = {name: clean(text) for name, text in attributes.items() if text}
    if any(filled.values()):
        holder = SubElement(element, "attributes")
        for name, text in filled.items():
            if text:
                SubElement(holder, "attribute", name=name, value=text)


def add_constant(parent: Element, truth: bool) -> None:
    SubElement(parent, "constant", value="true" if truth else "false")


class Parameters:
    """Writes expressions. ``elements`` gathers the definitions of their parameters."""

    def __init__(self) -> None:
        self.elements: list[Element] = []
        self._free = FreeNames()
        self._names: dict[Expression, str] = {}

    def name_of(self, parameter: Expression, unit: str = "") -> str:
        if parameter not in self._names:
            name = self._names[parameter] = self._free.like(valid_name(parameter.name))
            is_kept = name == parameter.name or parameter.name.startswith(OURS)
            marks = {} if is_kept else {OURS + "id": parameter.name}
            element = definition("parameter", name, "", marks)
            if unit:
                element.set("unit", unit)
            self.add(element, parameter.arguments[0])
            self.elements.append(element)
        return self._names[parameter]

    def add(self, parent: Element, expression: Expression | None) -> None:
        if expression is None:
            return
        operator, arguments = expression.operator, list(expression.arguments)
        if operator == NUMBER:
            SubElement(parent, "float", value=number_text(expression.value))
            return
        if operator == PARAMETER:
            SubElement(parent, PARAMETER, name=self.name_of(expression))
            return
        element = SubElement(parent, operator)
        while operator == "switch" and len(arguments) > 1:
            case = SubElement(element, "case")
            self.add(case, arguments.pop(0))
            self.add(case, arguments.pop(0))
        for argument in arguments:
            self.add(element, argument)
