"""What a name in a file stands for, and the id that it gets."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from likelypath.text import quote
from riskmodels.files.open_psa.elements import Element

_NOT_IN_IDS = re.compile(r"[\s,;!]")

# The containers around a definition, from the outermost.
Scope = tuple[str, ...]


@dataclass(eq=False, slots=True)
class Definition:
    element: Element
    name: str
    scope: Scope = ()
    is_private: bool = False
    id: str = ""

    @property
    def path(self) -> str:
        return ".".join((*self.scope, self.name))


class Namespace:
    """The definitions of one kind. Inside its container, a private name hides a public one."""

    def __init__(self, noun: str, containers: set[str]) -> None:
        self.all: list[Definition] = []
        self._noun, self._containers = noun, containers
        self._by_scope: dict[tuple[Scope, str], Definition] = {}
        self._by_path: dict[str, Definition] = {}
        self._public: dict[str, Definition] = {}
        self._by_name: dict[str, list[Definition]] = {}
        self._borrowed: dict[Definition, str] = {}
        self._found: dict[Scope, dict[str, Definition]] = {}

    @property
    def has_namesakes(self) -> bool:
        return len(self._by_name) < len(self.all)

    def add(self, element: Element, scope: Scope = (), is_private: bool = False) -> Definition:
        new = Definition(element, element.name, scope, is_private and bool(scope))
        first = self._by_scope.setdefault((scope, new.name), new)
        if first is new and not new.is_private:
            first = self._public.setdefault(new.name, new)
        if first is not new:
            raise element.error(
                f"{quote(new.name)} is a duplicate of {first.element.seen_from(element)}. Rename "
                "or remove one of them."
            )
        if scope:
            self._by_path.setdefault(new.path, new)
        self._by_name.setdefault(new.name, []).append(new)
        self.all.append(new)
        return new

    def find(self, name: str, scope: Scope = ()) -> Definition | None:
        """By the format's own rules."""
        for depth in range(len(scope), 0, -1):
            found = self._by_scope.get((scope[:depth], name))
            if found is None and "." in name:
                found = self._by_path.get(".".join((*scope[:depth], name)))
            if found:
                return found
        return self._public.get(name) or self._by_path.get(name)

    def only(self, name: str) -> Definition | None:
        """The one definition of that name, private or not."""
        namesakes = self._by_name.get(name, [])
        return namesakes[0] if len(namesakes) == 1 else None

    def resolve(self, reference: Element, scope: Scope = (), key: str = "name") -> Definition:
        known = self._found.setdefault(scope, {})
        name = reference.word(key)
        if name not in known:
            known[name] = self.find(name, scope) or self._find_loosely(name, reference)
        return known[name]

    def _find_loosely(self, name: str, reference: Element) -> Definition:
        """A private name that is unique, or a container's name before one that is in none."""
        if found := self.only(name):
            return found
        if namesakes := self._by_name.get(name):
            raise reference.error(
                f"The {self._noun} {quote(name)} is private to several containers. Say which, as "
                f"in {quote(namesakes[0].path)}."
            )
        container, _, last = name.rpartition(".")
        found = self._public.get(last)
        if found and not found.scope and container in self._containers:
            other = self._borrowed.setdefault(found, name)
            if other == name:
                return found
            raise reference.error(
                f"{quote(other)} and {quote(name)} are not defined, and would both be the "
                f"{self._noun} {quote(last)}. Define each in its container, or write {quote(last)}."
            )
        raise reference.error(
            f"The {self._noun} {quote(name)} is unknown. Define it, correct the name, or add the "
            "file that defines it."
        )


def as_id(name: str) -> str:
    return _NOT_IN_IDS.sub("_", name)


class FreeIds:
    """Hands out ids that nothing else has."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._numbers: dict[str, int] = {}

    def like(self, name: str) -> str:
        found = name = as_id(name)
        while found in self._taken:
            self._numbers[name] = self._numbers.get(name, 1) + 1
            found = f"{name}-{self._numbers[name]}"
        self._taken.add(found)
        return found

    def nested(self, gate: str, number: int) -> str:
        found = f"{gate}-{number}"
        while found in self._taken:
            found += "x"
        self._taken.add(found)
        return found

    def give(self, wishes: Iterable[tuple[Definition, str]]) -> None:
        """Names that can stay as they are come first, so that no changed name takes one's place."""
        changed = []
        for definition, name in wishes:
            if name in self._taken or _NOT_IN_IDS.search(name):
                changed.append((definition, name))
            else:
                definition.id = name
                self._taken.add(name)
        for definition, name in changed:
            definition.id = self.like(name)
