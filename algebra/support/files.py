"""Read text as users save it, and write files whole or not at all."""

from __future__ import annotations

import io
import json
import os
import stat
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError, LimitError

MAX_BYTES = 128 * 2**20
BLOCK_BYTES = 2**16

# Each module has an `open` that decompresses, and is known by the first bytes that it writes.
_COMPRESSORS = {
    "gzip": (b"\x1f\x8b",),
    "bz2": (*(b"BZh%d1AY&SY" % level for level in range(1, 10)), b"BZh9\x17rE8P\x90"),
    "lzma": (b"\xfd7zXZ\x00",),
}


def source_name(path: str | os.PathLike[str]) -> str:
    """Return what a message should call this input."""
    return "standard input" if path == "-" else os.fspath(path)


def read_text(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> str:
    """Return the text of a file, or of standard input for "-", with "\\n" ending its lines.

    The file may be UTF-8, UTF-16, UTF-32 or Windows-1252, compressed with gzip, bzip2 or xz.
    More than `limit` bytes, before or after decompression, raise LimitError.
    """
    return decode_text(read_bytes(path, limit), source_name(path))


def read_bytes(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> bytes:
    """As `read_text`, but leave the decoding to the caller."""
    return file_content(read_blocks(path, limit), source_name(path), limit)


def read_blocks(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> Iterator[bytes]:
    """The bytes of a file as they come, in blocks of whole lines. The limit is for each block."""
    name = source_name(path)
    try:
        with nullcontext(_standard_input()) if path == "-" else open(path, "rb") as file:
            while block := file.read(BLOCK_BYTES):
                yield _bounded([block, file.readline(limit)], limit, name)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {_reason(error)}") from None


def file_content(blocks: Iterable[bytes], name: str, limit: int = MAX_BYTES) -> bytes:
    """A file's blocks together, and decompressed."""
    return _decompress(_bounded(blocks, limit, name), limit, name)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write the file, text as UTF-8. If that fails, an earlier file of this name is untouched."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # A pipe or a device must not be replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {os.fspath(path)}: {_reason(error)}") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise OSError("it is closed")
    return getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())


def _bounded(chunks: Iterable[bytes], limit: int, name: str) -> bytes:
    data = bytearray()
    for chunk in chunks:
        data += chunk
        if len(data) > limit:
            raise LimitError(f"{name} holds more than the limit of {limit / 2**20:g} MiB")
    return bytes(data)


def _decompress(data: bytes, limit: int, name: str) -> bytes:
    for module, signatures in _COMPRESSORS.items():
        if data.startswith(signatures):
            try:
                with import_module(module).open(io.BytesIO(data)) as file:
                    chunks = iter(partial(file.read, 2**20), b"")
                    return _bounded(chunks, limit, f"{name}, decompressed,")
            except (LimitError, MemoryError):
                raise
            except Exception as error:  # The three libraries' errors share no other base class.
                raise InputError(f"{name} is a truncated or damaged archive: {error}") from None
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{name} is a zip archive or a spreadsheet; unpack it, or save it as CSV")
    return data


def decode_text(data: bytes, name: str) -> str:
    from charset_normalizer import from_bytes

    # With a sample of one byte, the first that fits wins. A longer one takes "1≤" for Windows-1252.
    candidates = [json.detect_encoding(data).removesuffix("-sig"), "cp1252"]
    found = from_bytes(
        data,
        steps=1,
        chunk_size=1,
        threshold=1e9,
        cp_isolation=candidates,
        preemptive_behaviour=False,
    ).best()
    if found is None or "\0" in (text := str(found)):
        raise InputError(f"{name} is not text in UTF-8, UTF-16, UTF-32 or Windows-1252")
    if found.encoding == "cp1252":
        warnings.warn(f"{name} is not UTF-8, and is read as Windows-1252", stacklevel=2)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
