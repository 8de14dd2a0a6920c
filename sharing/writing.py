"""Writing files whole or not at all, so that a full disk or Ctrl-C never costs the user an earlier result."""

import errno
import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    """Make an OSError name the user's path, and not the temporary file beside it."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def _beside(path: Path) -> Path:
    return path.with_name(f".sharing-{secrets.token_hex(8)}.tmp")


def _is_stream(path: Path) -> bool:
    """Return whether this is a device or a pipe, which can be written to but not replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def require_writable(path: Path, *, may_make_folders: bool = False) -> None:
    """Raise the OSError that writing this file would, as far as that can be told beforehand. Nothing is changed."""
    with _blamed_on(path):
        if _is_stream(path):
            return
        if path.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if path.exists():
            path.open("ab").close()  # this fails for a read-only file, and on Windows for one open in Word
        place = path.resolve()
        while may_make_folders and not place.parent.exists():
            place = place.parent
        probe = _beside(place)
        probe.touch(exist_ok=False)
        probe.unlink()


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()


def _stage(target: Path, content: bytes, undo: ExitStack) -> Path:
    """Write the content to a temporary file beside its target, making any folders on the way."""
    for folder in reversed(target.parents):
        if not folder.exists():
            folder.mkdir()
            undo.callback(_remove, folder)
    staged = _beside(target)
    undo.callback(_remove, staged)
    with staged.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, staged)
    return staged


def _restore(earlier: Path, target: Path) -> None:
    with suppress(FileNotFoundError):
        earlier.replace(target)


def write_all(contents: Mapping[Path, bytes], obsolete: Collection[Path] = ()) -> None:
    """Write all these files and remove the `obsolete` ones or, upon any error or interruption, change nothing."""
    set_aside = []
    with ExitStack() as undo:
        # All that can fill the disk happens first, under other names. A symbolic link keeps pointing at its file.
        staged = {}
        for path, content in contents.items():
            with _blamed_on(path):
                if _is_stream(path):
                    path.write_bytes(content)
                else:
                    require_writable(path, may_make_folders=True)
                    staged[path.resolve()] = _stage(path.resolve(), content, undo)

        # Every earlier file goes before any new one comes, so that old and new tables never lie side by side.
        for target in (*staged, *obsolete):
            if target.is_file():
                set_aside.append(_beside(target))
                undo.callback(_restore, set_aside[-1], target)
                with _blamed_on(target):
                    target.replace(set_aside[-1])
        for target, temporary in staged.items():
            undo.callback(_remove, target)
            with _blamed_on(target):
                temporary.replace(target)
        undo.pop_all()
    for earlier in set_aside:
        _remove(earlier)
