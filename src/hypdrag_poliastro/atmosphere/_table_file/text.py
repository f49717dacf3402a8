"""From a file's bytes to its numbered lines."""

from __future__ import annotations

import os
import re
import stat
from io import BytesIO, TextIOWrapper
from pathlib import Path
from typing import NamedTuple

from ..._text import INVISIBLE, likely_encoding

# Enough for 1,000 profiles of 200 rows in the widest of GRAM's layouts.
MOST_BYTES = 250_000_000
MOST_LINES = 1_000_000
LONGEST_LINE = 20_000

_OPENS_CELL = re.compile(r'(?:^|[,;\t])"[^"]+$')
# A line that starts with a number may be a row, which a stray quote must not swallow.
_CLOSES_CELL = re.compile(r'(?![\s,;]*[-+−.\d])[^"]*"(?:[,;\t]|$)')


class Line(NamedTuple):
    number: int  # from 1, as editors count
    text: str

    def __str__(self) -> str:
        return f"Line {self.number} ({excerpt(self.text)})"

    def damaged(self, fault: str) -> ValueError:
        return ValueError(f"{self} {fault}. Mend the line, or start it with # to leave it out.")


def excerpt(text: str) -> str:
    """`text` quoted, and short enough for a message."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 60 else text[:60] + "…")


def read_lines(path: str | os.PathLike[str], encoding: str | None) -> list[Line]:
    """The file's lines, made one where a spreadsheet has quoted a cell with a line break."""
    text = _read_text(path, encoding)
    for character in INVISIBLE:
        text = text.replace(character, "")
    if "\0" in text:
        raise ValueError(
            "The file is not plain text. Unpack it or export it as CSV; if it is text, pass its "
            "encoding."
        )
    if text.count("\n", 0, -1) >= MOST_LINES:
        raise ValueError(f"The file has more than {MOST_LINES:,} lines. Keep fewer rows.")
    lines: list[Line] = []
    is_open = False
    for line in map(Line._make, enumerate(text.split("\n"), start=1)):
        if is_open and _CLOSES_CELL.match(line.text):
            start = lines.pop()
            line = Line(start.number, f"{start.text} {line.text}")
        if len(line.text) > LONGEST_LINE:
            raise ValueError(
                f"{line} is longer than {LONGEST_LINE:,} characters. Write one altitude a line, "
                "with fewer columns."
            )
        lines.append(line)
        is_open = bool(line.text.count('"') % 2 and _OPENS_CELL.search(line.text))
    return lines


def _read_text(path: str | os.PathLike[str], encoding: str | None) -> str:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):  # a pipe or a device may wait for ever
        raise ValueError("This is not a regular file. Pass the path of a saved table.")
    if status.st_size > MOST_BYTES:
        raise ValueError(
            f"The file is larger than {MOST_BYTES / 1e6:g} MB. Keep fewer columns or profiles, or "
            "pass its arrays to TabulatedAtmosphere."
        )
    if encoding is None:
        content = Path(path).read_bytes()
        # Unlike bytes.decode, this turns every kind of line end into one.
        return TextIOWrapper(BytesIO(content), likely_encoding(content), "replace").read()
    try:
        return Path(path).read_text(encoding)
    except (LookupError, UnicodeError) as error:
        raise ValueError(
            f"encoding = {encoding!r} fails ({error}). Pass the file's own, such as 'cp1251', or "
            "leave it out."
        ) from None
