"""Writing files so that no reader, crash or power cut ever sees half of one."""

import os
import secrets
import shutil
from pathlib import Path

from mer_planner.model import InputError

_PATH_FAULTS = (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError)


def replace_file(path: Path, content: str | bytes) -> None:
    """Create or replace a file in one step. Text is written as UTF-8."""
    target = path.resolve()  # write through a link instead of replacing it
    temporary = target.with_name(f".mer-{secrets.token_hex(8)}.tmp")
    try:
        file = temporary.open("xb")
        try:
            with file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except _PATH_FAULTS as error:
        raise InputError(f"cannot write it: {error.strerror}") from None
    _sync_folder(target.parent)


def _sync_folder(folder: Path) -> None:
    """A new name outlasts a power cut only once its folder is on the disk too."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # Windows, or a folder that may only be written
        return
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
