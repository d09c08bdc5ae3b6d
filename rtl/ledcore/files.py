"""Reading text however it was saved, and writing a result either whole or not at all."""

import codecs
import os
from pathlib import Path

from .errors import LedcoreError

# The Windows code pages for European languages agree on these two. Other bytes that are not UTF-8
# do no harm in a comment, and are refused in a value.
_LEGACY_SIGNS = {0xDCB5: "µ", 0xDCB0: "°"}
_NO_BREAK_SPACES = {0xA0: " ", 0xDCA0: " "}  # They come with text copied from a web page.


def encoding_of(start: bytes) -> str:
    """Return the encoding of a file that starts in ASCII, from its first four bytes or more."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:  # UTF-16 with no mark.
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8"


def decode_text(data: bytes) -> str:
    """Return a file that starts in ASCII as text, with \\n line ends and no byte-order mark."""
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding, "surrogateescape").translate(_LEGACY_SIGNS | _NO_BREAK_SPACES)
    except UnicodeDecodeError:
        raise LedcoreError(f"the file is not whole {encoding.upper()}: save it as UTF-8") from None
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def write_whole(path: Path, text: str) -> None:
    """Put `text` in `path`, making its folder. On any failure an existing file stays as it was."""
    data = text.encode()
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or device must be written to, not replaced.
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".ledcore-{os.getpid()}.tmp")
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise LedcoreError(f"cannot write {str(path)!r}: {error.strerror}") from None
