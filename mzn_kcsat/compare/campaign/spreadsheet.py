"""Reads a table as a spreadsheet saves it, whatever its language."""

import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mzn_kcsat.errors import InputError, out_of_range, quoted
from mzn_kcsat.system.files import read_content
from mzn_kcsat.system.limits import MAX_VALUE, MOST_DIGITS

_SEPARATORS = "\t,;"
_DECLARED_SEPARATOR = re.compile(r'\s*"?sep=([^\w\n"])', re.IGNORECASE)
_MOST_TITLE_LINES = 100
_GAPS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[.,{_GAPS}])[0-9]{{3}}"
    r"(?:(?P=gap)[0-9]{3})*)(?:(?!(?P=gap))[.,](?P<fraction>[0-9]*))?(?P<power>[Ee][-+]?[0-9]+)?"
)
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_ROUNDED = re.compile(r"-?[0-9][.,]([0-9]{1,5})E\+([0-9]{2})")


class Row(NamedTuple):
    place: str
    cells: dict[str, str]  # by the names of their columns, in lower case
    separator: str

    def number(self, column: str) -> float | None:
        """None if the cell is empty. Integers stay exact."""
        text = self.cells.get(column, "").replace("\N{MINUS SIGN}", "-")
        if not text:
            return None
        found = _NUMBER.fullmatch(text)
        if not found or not (found["whole"] or found["fraction"]):
            raise self._fault(column, "which is not a number")
        mark = _EITHER_WAY.fullmatch(text)
        # Semicolons separate the cells where a comma is the decimal mark, and a point may group.
        if mark and (mark[1] == "," or self.separator == ";"):
            whole, decimal = text.replace(mark[1], ""), f"{text}0"
            raise self._fault(column, f"which is ambiguous; write {whole} or {decimal}")
        if (rounded := _ROUNDED.fullmatch(text)) and len(rounded[1]) < int(rounded[2]):
            raise self._fault(column, "which a spreadsheet has rounded; write all its digits")
        digits = found["sign"] + (re.sub("[^0-9]", "", found["whole"]) or "0")
        fraction, power = found["fraction"] or "", found["power"] or ""
        if len(text) <= MOST_DIGITS:
            if power or fraction.strip("0"):
                if math.isfinite(real := float(f"{digits}.{fraction}{power}")):
                    return real
            elif abs(int(digits)) <= MAX_VALUE:
                return int(digits)
        raise InputError(self.place, f"{column}: {out_of_range(text)}")

    def _fault(self, column: str, why: str) -> InputError:
        return InputError(self.place, f"{column} is {quoted(self.cells[column])}, {why}")


def read_rows(path: Path, key: str, others: str) -> Iterator[Row]:
    """The rows below the header, which is the first line with a column named `key`."""
    text = read_content(path)
    lines = text.split("\n")
    declared = _DECLARED_SEPARATOR.match(text)
    start = _find_header(lines, key, declared[1] if declared else _SEPARATORS)
    if start is None:
        raise InputError(
            f"{path}:1",
            f"a table's first line must name its columns, one of them '{key}' (the others are "
            f"{others}), with tabs, commas or semicolons between them",
        )
    skipped, separator = start
    records = _records(lines[skipped:], separator, path, skipped)
    place, cells = next(records)
    header = _column_names(cells, place)
    for place, cells in records:
        if any(cells[len(header) :]):
            raise InputError(
                place, f"has more cells than the header; put quotes round one with {separator!r}"
            )
        yield Row(place, dict(zip(header, cells, strict=False)), separator)


def _find_header(lines: list[str], key: str, separators: str) -> tuple[int, str] | None:
    for skipped, line in enumerate(lines[:_MOST_TITLE_LINES]):
        for separator in sorted(separators, key=line.count, reverse=True):
            if key in (cell.strip().strip('"').strip().lower() for cell in line.split(separator)):
                return skipped, separator
    return None


def _records(
    lines: list[str], separator: str, path: Path, skipped: int
) -> Iterator[tuple[str, list[str]]]:
    """Those that are not blank, each with the place where it starts."""
    # Only a quote that is never closed can draw the added blank line into a record.
    text = io.StringIO("\n".join([*lines, "\n"]))
    reader = csv.reader(text, delimiter=separator, skipinitialspace=separator != " ")
    place = f"{path}:{skipped + 1}"
    try:
        for record in reader:
            if record and reader.line_num > len(lines):
                raise InputError(place, "a quote is not closed; is the file cut short?")
            if any(cells := [cell.strip() for cell in record]):
                yield place, cells
            place = f"{path}:{skipped + reader.line_num + 1}"
    except csv.Error as error:
        raise InputError(place, f"{error}; is a quote not closed?") from None


def _column_names(cells: list[str], place: str) -> list[str]:
    header = [cell.lower() for cell in cells]
    while not header[-1]:
        header.pop()
    seen = set()
    for column in filter(None, header):
        if column in seen:
            raise InputError(place, f"two columns are named {quoted(column)}")
        seen.add(column)
    return header
