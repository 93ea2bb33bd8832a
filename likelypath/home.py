"""The folder that holds an installation's state."""

import os
import secrets
import tempfile
from pathlib import Path

from platformdirs import user_data_path

from likelypath.errors import located


def open_home() -> Path:
    chosen = os.environ.get("LIKELYPATH_HOME")
    home = Path(chosen).expanduser().resolve() if chosen else user_data_path("likelypath", False)
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(home, error) from error
    return home


def secret_key(home: Path) -> str:
    """The installation's key, made on first use."""
    path = home / "secret-key"
    try:
        if not path.exists():
            _write_once(path, secrets.token_urlsafe(50))
        return path.read_text().strip()
    except OSError as error:
        raise _unusable(home, error) from error


def _write_once(path: Path, text: str) -> None:
    """Processes that start together must all end up with the same, whole file."""
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as draft:
        draft.write(text)
    try:
        os.link(draft.name, path)
    except OSError:  # Another process won, or this file system has no hard links.
        if not path.exists():
            Path(draft.name).replace(path)
    finally:
        Path(draft.name).unlink(missing_ok=True)


def _unusable(home: Path, error: OSError) -> Exception:
    return located(
        str(home), f"The data folder cannot be used ({error.strerror}). Set LIKELYPATH_HOME."
    )
