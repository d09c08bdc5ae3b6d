"""Puts a set of files in a folder together, or not at all."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import LedcoreError


@contextmanager
def staged(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Yield a place to write `names`, and move them to `folder` if the block ends well.

    Otherwise `folder` stays as it was, or is not made.
    """
    made: list[Path] = []
    stage = None
    try:
        made = [each for each in (folder, *folder.parents) if not each.exists()]
        for name in names:
            if (folder / name).is_dir():
                raise LedcoreError(f"cannot write {str(folder / name)!r}: it is a folder")
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".ledcore-", dir=folder))
        yield stage
        try:
            _move(stage, folder)
        except KeyboardInterrupt:  # Too late to go back, so leave no mix of old and new.
            _move(stage, folder)
            raise
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise LedcoreError(f"cannot write in {str(folder)!r}: {cause}") from None
    finally:
        if stage:
            shutil.rmtree(stage, ignore_errors=True)
        for each in made:
            with suppress(OSError):  # It holds the results.
                each.rmdir()


def _move(stage: Path, folder: Path) -> None:
    for file in list(stage.iterdir()):
        file.replace(folder / file.name)
