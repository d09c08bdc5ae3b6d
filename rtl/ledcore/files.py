"""Writing a result so that it is either whole or not there."""

import os
from pathlib import Path

from .errors import LedcoreError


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
