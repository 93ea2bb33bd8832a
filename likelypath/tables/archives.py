"""Zip files: written the same every time, and read within the limits."""

import copy
import io
import sys
import zipfile
import zlib
from collections.abc import Callable, Collection, Mapping
from pathlib import PurePosixPath

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.source import Source

_MEDIA_TYPES = {
    "bifxml": "application/xml",
    "cff": "text/plain",
    "csv": "text/csv",
    "html": "text/html; charset=utf-8",
    "json": "application/json",
    "md": "text/markdown",
    "pdf": "application/pdf",
    "png": "image/png",
    "svg": "image/svg+xml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml",
    "zip": "application/zip",
}


def media_type(name: str) -> str:
    return _MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream")


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in files.items():
            member = zipfile.ZipInfo(name)  # Its date is always 1980.
            member.create_system, member.external_attr = 3, 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def check_unpacked_size(
    archive: zipfile.ZipFile,
    place: str,
    cost: Callable[[str, bytes], int] | None = None,
    is_streamed: Callable[[str], object] = lambda name: False,
) -> None:
    """Unpack everything bit by bit and keep nothing, because a zip can understate its sizes.

    ``cost`` gives the bytes that a piece of the named member counts for, by default its length.
    A member that ``is_streamed`` is taken at its word: read in pieces, it ends where it says.
    """
    members = archive.infolist()
    limits.UNPACKED_MB.check(sum(member.file_size for member in members) / limits.MEGABYTE, place)
    total = 0
    for member in map(copy.copy, members):
        # zipfile unpacks the other kinds all at once, however little is asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile(f"{member.filename} is neither stored nor deflated.")
        if is_streamed(member.filename):
            total += member.file_size
            continue
        member.file_size = sys.maxsize
        with archive.open(member) as content:
            while piece := content.read(limits.MEGABYTE):
                total += cost(member.filename, piece) if cost else len(piece)
                limits.UNPACKED_MB.check(total / limits.MEGABYTE, place)


def unzip(source: Source, names: Collection[str]) -> dict[str, bytes]:
    """Those of ``names`` that the zip holds, in whichever folder."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            check_unpacked_size(archive, source.name)
            named = ((PurePosixPath(member.filename).name, member) for member in archive.infolist())
            return {name: archive.read(member) for name, member in named if name in names}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise located(source.name, "This is not a readable zip file. Download it again.") from error
