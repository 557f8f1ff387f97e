"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from epiaudit.errors import InputError, suggestion

_ENCODINGS = "UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_UTF8_SIGNS = re.compile(rb"[\xc2\xc3\xce\xcf][\x80-\xbf]|[\xe2\xef][\x80-\xbf]{2}")  # accents, Greek, signs, the mark
# Files that declare Latin-1 are often in its superset, Windows-1252.
_DECLARED = re.compile(
    rb"(?i)\s*<\?xml[^>]*encoding=.((?:iso-8859-(?!1\W)|windows|cp|koi8|gb|big5|euc|shift)[\w-]{0,20})"
)
_IN_FORMULAS = set("µß·×÷²³½–")


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file that is neither empty nor larger than the limit."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        neighbours = [other.name for other in path.parent.glob("*")]
        raise InputError(f"{path}: there is no such file.{suggestion(path.name, neighbours)}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit:,} bytes.")
    if not content.strip():
        raise InputError(f"{path}: the file is empty.")
    return content


def file_beside(name: str, folder: Path | None) -> Path:
    """The file that a model file names, which must lie in the model file's folder or below it."""
    if folder is None:
        raise InputError(f"'{name[:80]}' names a file, but this model was not read from one. Use load().")
    path = folder / name
    if not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"'{name[:80]}' lies outside the model file's folder. Move it there.")
    return path


def decoded(content: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    try:
        if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            text = content.decode("utf-32")
        elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            text = content.decode("utf-16")
        elif content.count(0) > len(content) / 4:  # UTF-16 without a mark: half of each ASCII character is zero
            zeros_come_first = content[0::2].count(0) > content[1::2].count(0)
            text = content.decode("utf-16-be" if zeros_come_first else "utf-16-le")
        else:
            text = _from_bytes(content)
    except UnicodeDecodeError:
        raise InputError(f"this is not a text file in {_ENCODINGS}") from None
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def _from_bytes(content: bytes) -> str:
    """UTF-8, Windows-1252 or a mixture of the two. Any other code page is refused, unless XML declares it."""
    text = content.decode("utf-8", "surrogateescape")
    if not _STRAY_BYTES.search(text):
        return text
    if declared := _DECLARED.match(content):
        with suppress(LookupError, UnicodeDecodeError):
            return content.decode(declared[1].decode())
    western = content.decode("cp1252", "replace")
    if _UTF8_SIGNS.search(content):  # as Windows-1252, a gamma would be the cube of a name
        western = _STRAY_BYTES.sub(_as_western, text)
    for number, line in enumerate(western.splitlines(), start=1):
        if _is_garbled(line.partition("#")[0]):
            raise InputError(f"line {number}: this text is not in {_ENCODINGS}")
    return western


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _is_garbled(text: str) -> bool:
    """Read as Windows-1252, another script gives undefined characters, or long runs of assorted ones."""
    runs = re.findall(r"[^\0-\x7f]{5,}", text)
    return bool(re.search("[\ufffd\x80-\x9f]", text)) or any(len(set(run) - _IN_FORMULAS) > 2 for run in runs)


def write_whole(path: Path, text: str) -> None:
    """Write the file in one step, so that a failure leaves what was there."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not an ordinary file. Give the name of the file to write.")
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.draft")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(text, encoding="utf-8", newline="")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
