"""Finding one of several interchangeable things by its name."""

from collections.abc import Iterator
from typing import Generic, Protocol, TypeVar

from likelypath.errors import InputError
from likelypath.text import listing


class Named(Protocol):
    @property
    def name(self) -> str: ...


T = TypeVar("T", bound=Named)


class Registry(Generic[T]):
    """Things in the order of their registration. An unknown name is an error, never a default.

    >>> from pathlib import PurePath
    >>> tables = Registry("table", PurePath("rates"), PurePath("costs"))
    >>> tables.names
    ['rates', 'costs']
    >>> tables["edges"]
    Traceback (most recent call last):
    likelypath.errors.InputError: There is no table “edges”. Use rates or costs.
    """

    def __init__(self, noun: str, *things: T) -> None:
        self._noun = noun
        self._things: dict[str, T] = {}
        for thing in things:
            self.register(thing)

    def register(self, thing: T) -> None:
        if thing.name in self._things:
            raise ValueError(f"There is a {self._noun} named {thing.name!r} already.")
        self._things[thing.name] = thing

    def unregister(self, name: str) -> None:
        del self._things[name]

    @property
    def names(self) -> list[str]:
        return list(self._things)

    def check(self, name: str) -> None:
        if name not in self._things:
            known = listing(self.names, len(self.names), last="or")
            raise InputError(f"There is no {self._noun} “{name}”. Use {known}.")

    def __getitem__(self, name: str) -> T:
        self.check(name)
        return self._things[name]

    def __iter__(self) -> Iterator[T]:
        return iter(self._things.values())
