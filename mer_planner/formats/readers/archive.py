"""Zip archives within limits."""

import io
import zipfile
import zlib

from mer_planner.formats.limits import MAX_BYTES, check_limit
from mer_planner.model import InputError

_MAX_MEMBERS = 10_000
# Real XML shrinks some 10 to 50 times. Small archives are harmless at any ratio.
_MAX_RATIO, _HARMLESS_BYTES = 200, 10_000_000


def unpack(data: bytes, kind: str, endings: tuple[str, ...]) -> dict[str, bytes]:
    """Return the members whose names have one of the `endings`."""
    check_limit(data.count(b"PK\x01\x02"), _MAX_MEMBERS, "files inside")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(endings)]
            limit = min(MAX_BYTES, max(_HARMLESS_BYTES, _MAX_RATIO * len(data)))
            check_limit(sum(member.file_size for member in members), limit, "bytes when unpacked")
            return {member.filename: _read(archive, member) for member in members}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise InputError(f"it is not {kind}, or it is damaged or has a password") from None


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # The stated size may be a lie, and only these methods stop unpacking when told to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("it is compressed in an unusual way; save it again")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
