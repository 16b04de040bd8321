"""The one place where files become text."""

import codecs
import re
from pathlib import Path

from mer_planner.model import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path) -> str:
    """Decode a file by its byte-order mark, or else as UTF-8, and give it Unix line ends."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        # Nothing in a file says which code page it uses, and a wrong guess would change ids.
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not {encoding.upper()} text; save it as UTF-8") from None
    # Joining files leaves marks in the middle, and DOS tools end a file with Ctrl-Z.
    text = re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").rstrip("\x1a"))
    if "\0" in text:
        raise InputError("it is not a text file; save it as UTF-8")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _ENCODING_BY_MARK.items():
        if data.startswith(mark):
            return encoding
    # Every format begins with ASCII, which has one zero byte in unmarked UTF-16.
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
