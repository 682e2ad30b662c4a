"""Writing files so that a reader never sees half of one. Private."""

import errno
import os
import platform
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from geoasia_py.errors import InputError

_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)  # s
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EACCES)
_BUSY = "another run is writing here. Wait for it, or choose another folder."


def move(source: Path, target: Path) -> None:
    """Rename over the target. On Windows, virus scanners and indexers hold a new file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def force_to_disk(path: Path) -> None:
    """Have a file, or the names in a folder, outlast a power cut, if the file system offers that."""
    try:
        descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise OSError(error.errno, error.strerror, str(path)) from None


@contextmanager
def replacing(path: Path, *, one_of_many: bool = False) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place once the block has succeeded.

    For `one_of_many`, the caller forces the folder to disk, once for them all.
    """
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        yield scratch
        force_to_disk(scratch)
        move(scratch, path)
        if not one_of_many:
            force_to_disk(path.parent)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all. A missing folder is made."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create a folder and keep other runs out of it."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Give a folder for the output.")
    folder.mkdir(parents=True, exist_ok=True)
    # The system drops these locks if the process dies.
    with (_windows_lock if sys.platform == "win32" else _posix_lock)(folder / ".lock"):
        yield


@contextmanager
def _posix_lock(path: Path) -> Iterator[None]:
    import fcntl

    with path.open("ab") as file, ExitStack() as held:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            held.callback(fcntl.flock, file, fcntl.LOCK_UN)  # a forked child may keep the file open
        except BlockingIOError:
            raise InputError(f"{path.parent}: {_BUSY}") from None
        except OSError:  # the file systems of some clusters have no locks
            held.enter_context(_marker(path.with_name(".running")))
        yield


@contextmanager
def _windows_lock(path: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(path)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{path.parent}: {_BUSY}") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _marker(path: Path) -> Iterator[None]:
    """A file that names the process at work. A dead one is noticed only from its own machine."""
    with suppress(FileNotFoundError, ValueError, OverflowError, PermissionError):
        process, _, machine = path.read_text(encoding="utf-8").partition(" on ")
        try:
            if machine == platform.node():
                os.kill(int(process), 0)  # which only asks whether it exists
        except ProcessLookupError:
            path.unlink()
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise InputError(
            f"{path.parent}: {_BUSY} If that run was killed, delete {path}, which names its process and machine."
        ) from None
    try:
        path.write_text(f"{os.getpid()} on {platform.node()}", encoding="utf-8")
        yield
    finally:
        path.unlink(missing_ok=True)
