"""Zip files: written the same every time, and read within the limits."""

import io
import zipfile
import zlib
from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.source import Source

_MEDIA_TYPES = {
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


def unzip(source: Source, names: Collection[str]) -> dict[str, bytes]:
    """Those of ``names`` that the zip holds, in whichever folder."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            members = archive.infolist()
            unpacked = sum(member.file_size for member in members)
            limits.UNPACKED_MB.check(unpacked / limits.MEGABYTE, source.name)
            named = ((PurePosixPath(member.filename).name, member) for member in members)
            return {name: archive.read(member) for name, member in named if name in names}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise located(source.name, "This is not a readable zip file. Download it again.") from error
