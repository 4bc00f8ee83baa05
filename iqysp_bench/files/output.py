"""Writing files so that a bad path is known before the work, and no file is left half written."""

import json
import os
import re
import secrets
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..framework.errors import InputError, unknown

_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DRAFT_LETTERS = 50
"""A letter takes up to 4 bytes, and a file's name may have 255."""


def check_output(path: Path, suffixes: Collection[str] = ()) -> None:
    """Refuse a path that cannot be written, or whose extension is not one of `suffixes`."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: {unknown('extension', path.suffix, suffixes)}")
    with writing(path):
        if path.is_dir():
            raise InputError(f"{path}: cannot write: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot write: it is read-only")
        if not _is_device(path):
            probe = _beside(path.resolve())
            probe.touch()
            probe.unlink()


def write_file(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Replace the file whole, or leave it as it was."""
    chunks = [content] if isinstance(content, bytes) else content
    with writing(path):
        if _is_device(path):
            path.write_bytes(b"".join(chunks))
            return
        target = path.resolve()
        draft = _beside(target)
        try:
            with draft.open("wb") as file:
                file.writelines(chunks)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def json_bytes(document: object) -> bytes:
    return (json.dumps(document, allow_nan=False) + "\n").encode()


def printable(text: str) -> str:
    """Write as escapes, such as \\x07, the control characters and stray bytes that XML, UTF-8 or a font cannot hold."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode().replace("udc", "x"), text)


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:_DRAFT_LETTERS]}.{secrets.token_hex(4)}.part")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's errors into an `InputError` that names the path."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: cannot write: the folder {path.parent} does not exist") from None
    except PermissionError:
        raise InputError(f"{path}: cannot write: permission denied; is it open in another program?") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from None
