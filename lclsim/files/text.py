"""The one place where a user's file is opened and decoded."""

import codecs
import locale
import re
import stat
from pathlib import Path

from lclsim.errors import InputError
from lclsim.errors.suggestions import did_you_mean

__all__ = ["decode", "guessed_code_page", "read_bytes", "read_text"]

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "is a workbook or a zip archive; save the table as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook; save the table as CSV",
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"MATLAB ": "is a MAT file; let its name end in .mat",
    b"%PDF": "is a PDF document, not a text file",
    b"{\\rtf": "is rich text; save it as plain text",
}


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the content of a file or pipe of at most `limit` bytes, or raise InputError."""
    too_large = f"{path}: is larger than the limit of {limit / 1e6:g} MB for this kind of file"
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: is a folder; name a file in it")
        if status.st_size > limit:
            raise InputError(too_large)
        with path.open("rb") as file:
            content = file.read() if stat.S_ISREG(status.st_mode) else file.read(limit + 1)
    except FileNotFoundError:
        neighbours = [each.name for each in path.parent.glob("*")]
        hint = did_you_mean(path.name, neighbours) or "check the path"
        raise InputError(f"{path}: no such file; {hint}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > limit:
        raise InputError(too_large)
    return content


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"


def _code_page() -> str:
    """Return this computer's Windows code page, or else the Western one."""
    local = locale.getencoding().lower()
    return local if local.startswith("cp") else "cp1252"


def guessed_code_page(content: bytes) -> str | None:
    """Return the code page that `decode` has to guess for some letters, if it has to.

    The micro and degree signs have the same byte in all European Windows code pages, so a wrong
    guess can spoil a name but not a value.
    """
    if _unicode_encoding(content) != "utf-8":
        return None
    strays = re.findall("[\udc80-\udcff]", content.decode(errors="surrogateescape"))
    return _code_page() if set(strays) - {"\udca0"} else None


def decode(content: bytes, path: Path) -> str:
    """Return text with plain line ends from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    for signature, cause in _NOT_TEXT.items():
        if content.startswith(signature):
            raise InputError(f"{path}: {cause}")
    encoding = _unicode_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: is damaged or cut short; save it again as UTF-8") from None
        # Line by line, since a UTF-8 file may have had one line added in an older editor.
        lines = content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
        text = "".join(map(_decode_line, lines))
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path}: is not a text file; save it as UTF-8 text")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode(_code_page(), errors="replace")


def read_text(path: Path, limit: int) -> str:
    """Return the text of a file of at most `limit` bytes, however it was saved."""
    return decode(read_bytes(path, limit), path)
