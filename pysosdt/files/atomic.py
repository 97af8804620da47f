"""Replace a file in one step, so that a failure leaves the old one whole."""

import errno
import gzip
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pysosdt.files.names import naming, require_file


def write_file(path: Path, data: bytes) -> None:
    """Write `data`, gzipped if the name ends in .gz."""
    with naming(path, "write"), _draft(path) as (file, draft, target):
        if target.exists():  # first, so that private data are never open to others
            shutil.copymode(target, draft)
        if path.suffix.lower() == ".gz":
            data = gzip.compress(data, compresslevel=6, mtime=0)  # no date, so equal data give equal files
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        draft.replace(target)


def check_writable(path: Path) -> None:
    """Raise the error that `write_file` would, before any work goes into the data."""
    with naming(path, "write"), _draft(path):
        pass


@contextmanager
def _draft(path: Path) -> Iterator[tuple[BinaryIO, Path, Path]]:
    """Yield a new file beside the target, its name, and the target behind any symbolic link."""
    target = Path(os.path.realpath(path))
    if target.exists():
        require_file(target)
        if not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".pysosdt-{secrets.token_hex(8)}.tmp")
    file = draft.open("xb")
    try:
        with file:
            yield file, draft, target
    finally:
        draft.unlink(missing_ok=True)
