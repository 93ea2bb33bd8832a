"""Where event trees, branches, sequences and rules lead. They must not lead in a circle."""

from collections.abc import Iterator
from typing import NamedTuple

from likelypath.text import chain
from riskmodels.files.open_psa.definitions import Definitions, EventTree
from riskmodels.files.open_psa.elements import Element


class Part(NamedTuple):
    """Something that can be gone to by name, and the tree whose names hold within it."""

    name: str
    element: Element
    tree: EventTree | None


class Links:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        trees = definitions.trees.values()
        self._homes = {found.element: tree for tree in trees for found in tree.sequences.all}
        self.linked: set[EventTree] = set()
        self._cleared: set[Element] = set()
        for tree in trees:
            self._check(Part(tree.definition.name, tree.initial_state, tree))
        for tree in trees:
            for found in (*tree.branches.all, *tree.sequences.all):
                self._check(Part(found.name, found.element, tree))
        for rule in definitions.rules.all:
            self._check(Part(rule.name, rule.element, None))

    def tree(self, reference: Element, key: str = "name") -> EventTree:
        return self._definitions.trees[self._definitions.tree_names.resolve(reference, key=key)]

    def follow(self, reference: Element, tree: EventTree | None) -> Part:
        name = reference.name
        if reference.tag == "event-tree":
            linked = self.tree(reference)
            return Part(name, linked.initial_state, linked)
        if reference.tag == "rule":
            return Part(name, self._definitions.rules.resolve(reference).element, None)
        if tree is None:
            raise reference.unsupported("A rule holds only instructions.")
        if reference.tag == "branch":
            return Part(name, tree.branches.resolve(reference).element, tree)
        found = tree.sequences.find(name) or self._definitions.sequences.resolve(reference)
        return Part(name, found.element, self._homes[found.element])

    def _check(self, first: Part) -> None:
        trail = {first: _references(first)}
        while trail:
            part = next(reversed(trail))
            reference = next(trail[part], None)
            if reference is None:
                trail.popitem()
                self._cleared.add(part.element)
                continue
            following = self.follow(reference, part.tree)
            if reference.tag == "event-tree" and following.tree:
                self.linked.add(following.tree)
            if following in trail:
                circle = [*list(trail)[list(trail).index(following) :], following]
                raise reference.error(
                    f"The {_kinds(circle)} link in a circle: "
                    f"{chain([found.name for found in circle])}. Remove one of these links, so "
                    "that every path ends in a sequence."
                )
            if following.element not in self._cleared:
                trail[following] = _references(following)


def _references(part: Part) -> Iterator[Element]:
    tags = ("event-tree", "branch", "sequence", "rule")
    return (element for element in part.element.descendants() if element.tag in tags)


def _kinds(circle: list[Part]) -> str:
    tags = {part.element.tag for part in circle}
    if "initial-state" in tags:
        return "event trees"
    return "rules" if tags == {"define-rule"} else "branches"
