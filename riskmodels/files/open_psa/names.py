"""What a name in a file stands for, and the id that it gets."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from likelypath.text import listing, quote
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
    """The definitions of one kind. Inside its container, a private name hides a public one.

    ``containers`` are the paths of all, for a kind that can lie in one.
    """

    def __init__(self, noun: str, containers: set[str] | None = None) -> None:
        self.all: list[Definition] = []
        self._noun, self._containers = noun, containers
        self._by_scope: dict[tuple[Scope, str], Definition] = {}
        self._by_path: dict[str, Definition] = {}
        self._public: dict[str, Definition] = {}
        self._by_name: dict[str, list[Definition]] = {}
        # The references that the format's own rules do not settle, and what each was taken for.
        self._guessed: dict[Definition, dict[str, Element]] = {}
        self._hiding: dict[str, None] = {}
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

    def is_ambiguous(self, name: str) -> bool:
        return self.find(name) is None and len(self._by_name.get(name, [])) > 1

    def resolve(self, reference: Element, scope: Scope = (), key: str = "name") -> Definition:
        known = self._found.setdefault(scope, {})
        name = reference.word(key)
        if name not in known:
            found = known[name] = self.find(name, scope) or self._find_loosely(name, reference)
            if found.is_private and found.scope != scope and name in self._public:
                self._hiding[found.path] = None
        return known[name]

    def doubts(self) -> list[str]:
        """Notes on the guesses, once all is resolved. One that may merge two things is refused."""
        spellings: dict[Definition, dict[str, None]] = {}
        for known in self._found.values():
            for name, found in known.items():
                spellings.setdefault(found, {})[name] = None
        guesses = []
        for found, references in self._guessed.items():
            for name, reference in references.items():
                if name != found.name:
                    self._check_alone(found, reference, name, spellings[found])
                # A container's name before that of something in none is a common habit.
                if found.scope or name.rpartition(".")[0] not in (self._containers or ()):
                    guesses.append(f"{quote(name)} as {quote(found.path)}")
        notes = []
        if guesses:
            notes.append(
                f"A reference that names the wrong container, or none, is read as the only "
                f"{self._noun} of its name: {listing(guesses)}. If another is meant, define it."
            )
        if self._hiding:
            notes.append(
                f"Within inner components too, a private {self._noun} hides the public one of its "
                f"name: {listing([quote(path) for path in self._hiding])}. SCRAM takes the public "
                "one there. Rename one of them."
            )
        return notes

    def _check_alone(
        self, found: Definition, reference: Element, name: str, spellings: Iterable[str]
    ) -> None:
        for other in spellings:
            if other != name and (found.is_private or other != found.name):
                raise reference.error(
                    f"The {self._noun} {quote(name)} is unknown, and it and {quote(other)} would "
                    f"both be the {self._noun} {quote(found.path)}. Define each in its container, "
                    "or write them alike."
                )

    def _find_loosely(self, name: str, reference: Element) -> Definition:
        """The one definition of a private name, or of one after the wrong container's."""
        if self.is_ambiguous(name):
            raise reference.error(
                f"The {self._noun} {quote(name)} is private to several containers. Say which, as "
                f"in {quote(self._by_name[name][0].path)}."
            )
        found = self.only(name)
        if found is None and self._containers is not None:
            container, _, last = name.rpartition(".")
            found = self.only(last)
            public = self._public.get(last)
            if public and not public.scope and container in self._containers:
                found = public
        if found:
            self._guessed.setdefault(found, {}).setdefault(name, reference)
            return found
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

    def give(self, wishes: Iterable[tuple[Definition, str]], verbatim: bool = False) -> None:
        """Names that can stay as they are come first, so that no changed name takes one's place.

        With ``verbatim``, those with spaces and the like stay too.
        """
        changed = []
        for definition, name in wishes:
            if name in self._taken or (not verbatim and _NOT_IN_IDS.search(name)):
                changed.append((definition, name))
            else:
                definition.id = name
                self._taken.add(name)
        for definition, name in changed:
            definition.id = self.like(name)
