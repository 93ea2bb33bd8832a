"""XML as elements that know their place. Nothing that repeats or fetches text is allowed."""

import codecs
import math
import re
from collections.abc import Iterator, Sequence
from typing import NoReturn
from xml.parsers import expat

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.decoding import decode
from likelypath.tables.numbers import parse_number
from likelypath.tables.reading import clean
from likelypath.tables.source import Source
from likelypath.text import quote

# A gate's name is copied to each formula nested in it, and a namespace to each tag.
LONGEST_NAME = 1_000
DESCRIPTIONS = ("label", "attributes")

_ELEMENTS_AN_EVENT = 20
_EVENTS = frozenset(("define-gate", "define-basic-event", "define-house-event"))
# ``decode`` finds UTF by itself. The others are Python's own, and no editor saves in them.
_IGNORED_ENCODINGS = ("utf", "idna", "punycode", "unicode-escape", "raw-unicode-escape")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)["']""")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_REMEDIES = {
    "include": "Give that file together with this one.",
    "histogram": "Tools disagree on its meaning. Use another deviate, or its mean.",
    "define-substitution": "Write its effect into the gates, or remove it.",
    "define-alignment": "Make a model for each phase, with its house events set.",
    "define-extern-library": "No code is run from a model. Write its formulas as expressions.",
    "define-extern-function": "No code is run from a model. Write its formula as an expression.",
    "extern-function": "No code is run from a model. Write its formula as an expression.",
}


class Element:
    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.file = file
        self.line = line
        self.children: list[Element] = []
        self.text = ""

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def name(self) -> str:
        return self.word("name")

    @property
    def label(self) -> str:
        for child in self.children:
            if child.tag == "label":
                return clean(child.text)
        return ""

    @property
    def notes(self) -> dict[str, str]:
        """What the format calls its attributes."""
        notes = {}
        for holder in self.children:
            if holder.tag == "attributes":
                for note in holder.all("attribute"):
                    notes[note.get("name")] = clean(note.get("value"))
        return notes

    @property
    def contents(self) -> list["Element"]:
        return [child for child in self.children if child.tag not in DESCRIPTIONS]

    @property
    def content(self) -> "Element | None":
        contents = self.contents
        if len(contents) > 1:
            extra = contents[1]
            raise extra.error(f"<{extra.tag}> is one too many for <{self.tag}>. Remove it.")
        return contents[0] if contents else None

    def required(self, what: str) -> "Element":
        if (content := self.content) is None:
            raise self.error(f"<{self.tag}> has no {what}. Give it one.")
        return content

    def get(self, key: str) -> str:
        return self.attributes.get(key, "").strip()

    def word(self, key: str) -> str:
        word = self.attributes.get(key, "").strip()
        if not word:
            raise self.error(f"<{self.tag}> has no {key}. Give it one.")
        if len(word) > LONGEST_NAME:
            raise self.error(f"A name has at most {LONGEST_NAME:,} characters. Shorten it.")
        return word

    def whole_number(self, key: str) -> int:
        text = self.get(key)
        if not text.isdecimal() or len(text) > 9:
            raise self.error(f"<{self.tag}> needs a whole number as its {key}. Give one.")
        return int(text)

    def number(self) -> float:
        if (value := number_in(self.get("value"))) is None:
            raise self.error(f"{quote(self.get('value'))} is not a number. Correct it.")
        return value

    def truth(self) -> bool:
        """Of a constant, which XFTA spells <true/> or <false/>."""
        if self.tag not in ("constant", "bool", "true", "false"):
            raise self.unsupported('Use <constant value="true"/> or "false".')
        truth = _TRUTHS.get(self.tag, _TRUTHS.get(self.get("value").lower()))
        if truth is None:
            raise self.error("The value must be true or false. Correct it.")
        return truth

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> Iterator["Element"]:
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += reversed(element.children)

    def seen_from(self, other: "Element") -> str:
        return f"line {self.line}" if self.file == other.file else self.place

    def error(self, message: str) -> InputError:
        return located(self.place, message)

    def unsupported(self, remedy: str = "Remove it, or correct its spelling.") -> InputError:
        remedy = _REMEDIES.get(self.tag, remedy)
        return self.error(f"The construct <{self.tag[:80]}> is not supported here. {remedy}")


def number_in(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return parse_number(text)
    return value if math.isfinite(value) and "_" not in text else None


def is_xml(source: Source) -> bool:
    start = source.content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith((b"<?xml", b"<!", b"<opsa-mef", b"<open-psa", b"<define-"))


def parse(sources: Sequence[Source]) -> list[Element]:
    """Each file's root. The limits are for all the files together."""
    parser = _Parser()
    return [parser.parse(source) for source in sources]


def _text_of(source: Source) -> str:
    if declared := _DECLARED_ENCODING.match(source.content):
        try:
            if not codecs.lookup(name := declared[1].decode()).name.startswith(_IGNORED_ENCODINGS):
                return source.content.decode(name)
        except (LookupError, ValueError):
            pass  # The declaration is wrong, so the content decides.
    return decode(source).text


class _Parser:
    def __init__(self) -> None:
        self._events_left = limits.EVENTS.value
        self._elements_left = _ELEMENTS_AN_EVENT * self._events_left

    def parse(self, source: Source) -> Element:
        text = _text_of(source)
        body = text.lstrip()
        self._file = source.name
        self._lines_before = text.count("\n", 0, len(text) - len(body))
        self._open = [Element("", {}, self._file, 0)]
        self._label: list[str] = []
        parser = self._expat = expat.ParserCreate(namespace_separator="}")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.StartNamespaceDeclHandler = self._check_namespace
        parser.AttlistDeclHandler = self._refuse_default
        parser.EntityDeclHandler = self._refuse_entity
        parser.SkippedEntityHandler = self._refuse_entity
        parser.ExternalEntityRefHandler = self._refuse_entity
        try:
            parser.Parse(body, True)
        except (expat.ExpatError, ValueError) as error:
            message = f"The XML is not well formed: {error}. Correct that."
            raise located(self._file, message) from error
        return self._open.pop().children[0]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if "}" in tag:
            tag = tag.rpartition("}")[2]
        self._elements_left -= 1
        if tag in _EVENTS:
            self._events_left -= 1
        elif tag == "label":
            self._expat.CharacterDataHandler = self._label.append
        if self._elements_left < 0 or self._events_left < 0:
            raise limits.EVENTS.exceeded(self._file)
        line = self._expat.CurrentLineNumber + self._lines_before
        element = Element(tag, attributes, self._file, line)
        self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, tag: str) -> None:
        element = self._open.pop()
        if element.tag == "label":
            self._expat.CharacterDataHandler = None
            element.text = "".join(self._label)
            self._label.clear()

    def _check_namespace(self, prefix: str | None, uri: str | None) -> None:
        if len(uri or "") > LONGEST_NAME:
            message = f"A namespace has at most {LONGEST_NAME:,} characters. Remove it."
            raise located(self._file, message)

    def _refuse_default(self, tag: str, name: str, kind: str, default: str | None, _: int) -> None:
        """Like an entity, a default repeats its text wherever it applies."""
        if default is not None:
            raise located(self._file, "Default attribute values are refused. Write them in place.")

    def _refuse_entity(self, *_: object) -> NoReturn:
        raise located(self._file, "XML entities are refused. Write their text in place.")
