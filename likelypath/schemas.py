"""Versioned forms of stored JSON.

A ``TypedDict`` names a form's keys, and code beside it copies each to and from its objects. So a
field can be renamed without touching what is stored. To change the keys themselves, add an
upgrader: that raises the version.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from likelypath.errors import InputError

# An object whose form is not known yet, or no longer matters.
Json = dict[str, Any]
Upgrader = Callable[[Json], Json]

T = TypeVar("T", bound=Mapping[str, object])


@dataclass
class Schema(Generic[T]):
    """The first of ``upgraders`` takes version 1 to version 2, and so on.

    An object carries its version under ``key``, and a list in each item. No version means 1.

    >>> hoses = Schema("hose", [lambda old: {"metres": old["feet"] * 0.3048}])
    >>> hoses.read({"feet": 10})
    {'metres': 3.048}
    >>> hoses.write({"metres": 2})
    {'version': 2, 'metres': 2}
    """

    name: str
    upgraders: Sequence[Upgrader] = ()
    key: str = "version"

    @property
    def version(self) -> int:
        return len(self.upgraders) + 1

    def version_of(self, stored: Json) -> int:
        version = stored.get(self.key, 1)
        if type(version) is not int or version < 1:
            raise ValueError(f"The version of a stored {self.name} is damaged.")
        if version > self.version:
            raise InputError(
                f"A newer Likelypath stored this {self.name}. Upgrade Likelypath to read it."
            )
        return version

    def write(self, content: T) -> Json:
        if self.key in content:
            raise ValueError(f"A stored {self.name} has its version under {self.key!r} already.")
        return {self.key: self.version, **content}

    def read(self, stored: Json) -> T:
        """In today's form. An upgrader must give a new object, and leave the stored one alone."""
        content = self.as_stored(stored)
        for upgrade in self.upgraders[self.version_of(stored) - 1 :]:
            content = upgrade(content)
        return cast(T, content)

    def as_stored(self, stored: Json) -> Json:
        """In the form that it was stored in, but without its version."""
        return {key: value for key, value in stored.items() if key != self.key}

    def write_each(self, items: Iterable[T]) -> list[Json]:
        return [self.write(item) for item in items]

    def read_each(self, stored: Iterable[Json]) -> list[T]:
        return [self.read(item) for item in stored]


def renaming(**new_keys: str) -> Upgrader:
    """An upgrader that gives keys new names.

    >>> renaming(feet="length")({"feet": 10, "bore": 2})
    {'length': 10, 'bore': 2}
    """
    return lambda old: {new_keys.get(key, key): value for key, value in old.items()}
