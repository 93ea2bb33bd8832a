"""Reading the XML parts of a zipped workbook, a piece at a time."""

import zipfile
from collections.abc import Iterable, Iterator
from xml.parsers import expat

Attributes = dict[str, str]

_PIECE = 1 << 18


class Handler:
    """Is told each tag, without its namespace's prefix, and the text between tags."""

    def start(self, tag: str, attributes: Attributes) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def feed(self, pieces: Iterable[bytes]) -> Iterator[None]:
        """Pauses after each piece, so that the caller can take what it held."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        start, end = self.start, self.end
        parser.StartElementHandler = lambda tag, given: start(tag.rpartition(":")[2], given)
        parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
        parser.CharacterDataHandler = self.text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        for piece in pieces:
            parser.Parse(piece, False)
            yield
        parser.Parse(b"", True)
        yield

    def parse(self, pieces: Iterable[bytes]) -> None:
        for _ in self.feed(pieces):
            pass


def pieces_of(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as content:
        while piece := content.read(_PIECE):
            yield piece


def _refuse_doctype(*declared: object) -> None:
    raise ValueError("No spreadsheet declares a document type, whose entities could fill memory.")
