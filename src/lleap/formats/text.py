"""From the bytes of a file to its text, however an editor saved it."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from lleap.formats.files import name_problem
from lleap.formats.limits import MOST_BYTES

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_NOT_TEXT = "this is not a text file. If it is a workbook, its name must end in .xlsx, .xls or .ods."
_SEVERAL_BYTES_OF_UTF8 = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}|^\xef\xbb\xbf")


class UnreadableError(Exception):
    """A file cannot be parsed. A caller that knows the file's name makes it a `ModelError`."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.problem = problem
        self.line = line


def read_bytes(file: Path) -> bytes:
    if problem := name_problem(file):
        raise UnreadableError(f"the file cannot be read: {problem}. Check the path.")
    try:
        with file.open("rb") as stream:
            raw = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise UnreadableError(f"the file cannot be read: {error.strerror}.") from None
    if len(raw) > MOST_BYTES:
        raise UnreadableError(f"the file is over {MOST_BYTES // 10**6} MB, the most that lleap reads.")
    return raw


def text_of(raw: bytes, *, or_windows: bool = False) -> str:
    """Decode, drop any byte order mark, and unify line ends. `or_windows` allows Excel's code page 1252."""
    # Old Windows tools end a file with Ctrl-Z.
    text = re.sub(r"\r+\n|\r", "\n", _decoded(raw, or_windows).lstrip("\ufeff").rstrip("\x1a"))
    if "\0" in text:
        raise UnreadableError(_NOT_TEXT)
    if control := _CONTROL.search(text):
        problem = f"there is a hidden control character, {control.group()!r}. Remove it."
        raise UnreadableError(problem, text.count("\n", 0, control.start()) + 1)
    return text


def _decoded(raw: bytes, or_windows: bool) -> str:
    encoding = _encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or b"\0" in raw:
            raise UnreadableError(_NOT_TEXT) from None
        if or_windows and not _SEVERAL_BYTES_OF_UTF8.search(raw):
            with suppress(UnicodeDecodeError):
                return raw.decode("cp1252")
        # The bytes do not say which code page they are in, and a guess would silently change names.
        problem = f"the byte {raw[error.start]:#x} is not UTF-8. Save the file as UTF-8."
        raise UnreadableError(problem, len(raw[: error.start + 1].splitlines())) from None


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # A model begins with ASCII, so the zeros in it give away UTF-16 that has no mark.
    zeros = [byte == 0 for byte in raw[:2]]
    return "utf-16-le" if zeros == [False, True] else "utf-16-be" if zeros == [True, False] else "utf-8"
