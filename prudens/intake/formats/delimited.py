"""CSV and its kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing, suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from prudens.intake.faults import Refused, decoding, refusal
from prudens.intake.formats.grid import (
    BLANKS,
    HEAD_ROWS,
    Block,
    Grid,
    Indices,
    Row,
    all_bytes,
    head_row,
)
from prudens.intake.formats.text import Piece, Text, split_lines
from prudens.intake.source import Options
from prudens.schemas.notes import Note

# On a tie the earlier wins, since commas also turn up within numbers and names.
_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_HEAD_BYTES = 2_000_000
# Each cell of a full row takes a byte, so only a piece of short lines comes near this.
_MOST_CELLS = 32_000_000


class Delimited(Grid):
    def __init__(self, text: Text, options: Options) -> None:
        self._text = text
        self._width = 0
        first, lines = options.skip_rows + 1, _head_lines(text, options.skip_rows)
        stated = options.delimiter
        if lines and (declared := re.fullmatch(r'"?sep=([\t,;|])"?[\s,;]*', lines[0], re.I)):
            stated, first, lines = stated or declared[1], first + 1, lines[1:]
        self._delimiter = stated or _likeliest_delimiter(lines)
        self.head = _split(lines, self._delimiter, first)

    def describe(self) -> str:
        name = _DELIMITERS.get(self._delimiter, f"'{self._delimiter}'")
        return f"{name}-separated text, {self._text.describe()}"

    def notes(self) -> list[Note]:
        return self._text.notes()

    def misfit(self, size: int) -> tuple[str, str]:
        return (
            f"the row has {size} cell{'s' * (size != 1)} where the table has {self._width}",
            "Put quotes around any cell that holds the delimiter, or remove the extra cells"
            if size > self._width
            else "Complete the row, or remove it",
        )

    def blocks(self, header: Row) -> Generator[Block]:
        self._width = self._usual_width(header)
        for piece in self._text.pieces(header.line):
            yield self._block(piece)

    def _usual_width(self, header: Row) -> int:
        """Return the table's width: the header's, unless most rows differ by trailing blanks."""
        labelled = max(place for place, label in enumerate(header.cells) if label) + 1
        rows = [row.cells for row in self.head if row.line > header.line]
        widths = Counter(len(c) for c in rows if len(c) >= labelled and not any(c[labelled:]))
        usual, count = widths.most_common(1)[0] if widths else (0, 0)
        return usual if count > len(rows) / 2 else len(header.cells)

    def _block(self, piece: Piece) -> Block:
        text, delimiter = piece.text, self._delimiter
        if piece.line_count * self._width > _MOST_CELLS:
            problem = "from here on, masses of lines are blank or far shorter than the header"
            raise refusal(problem, "Remove them", piece.first_line)
        if delimiter == " ":
            text, delimiter = _spaces_to_tabs(text.decode()).encode(), "\t"
        with decoding("text"):
            try:
                columns = _parse(text, delimiter, self._width)
                misfits = np.zeros(len(columns[0]), np.int64)
            except pa.ArrowInvalid:
                careful = _parse_quoted_misfits if b'"' in text else _parse_plain_misfits
                columns, misfits = careful(text, delimiter, self._width)
                # A row of nothing but delimiters is blank, however many they are.
                bare = pc.utf8_rtrim(columns[0], BLANKS + delimiter)
                columns[0] = pc.if_else(misfits > 0, bare, columns[0])
        lines = piece.first_line + np.arange(len(misfits))
        if len(lines) != piece.line_count:
            lines = self._lines_past_breaks(columns, lines, delimiter)
        return Block(columns, lines, misfits, piece.done)

    def _lines_past_breaks(self, columns: list[pa.Array], lines: Indices, mark: str) -> Indices:
        """Return the rows' line numbers where cells span lines.

        Refuse a stray quote that does so.
        """
        breaks = [pc.count_substring(column, "\n").to_numpy() for column in columns]
        extra = np.sum(breaks, axis=0)
        lines = np.asarray(lines + np.cumsum(extra) - extra)
        for column, counts in zip(columns, breaks, strict=True):
            marks = pc.count_substring(column, mark).to_numpy()
            swallowed = (counts > 0) & (marks >= self._width - 1)
            if swallowed.any():
                raise _open_quote(int(lines[swallowed.argmax()]))
        return lines


def _open_quote(line: int) -> Refused:
    return refusal(
        "a quotation mark opens a cell that runs on over the next rows",
        "Close the quotation mark, or remove it",
        line,
    )


def _parse(
    text: bytes,
    delimiter: str,
    width: int,
    on_misfit: Callable[[arrow_csv.InvalidRow], str] | None = None,
) -> list[pa.Array]:
    names = [str(place) for place in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(text),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(text) + 1),
        arrow_csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=on_misfit,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    return [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]


def _parse_plain_misfits(text: bytes, delimiter: str, width: int) -> tuple[list[pa.Array], Indices]:
    """Parse text with no quotes, in which delimiters can be counted for all lines at once."""
    lines = split_lines(text)
    marks = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(delimiter))
    ends = np.cumsum(pc.binary_length(lines).to_numpy() + 1)
    sizes = np.diff(np.searchsorted(marks, ends), prepend=0) + 1
    wrong = sizes != width
    emptied = pc.binary_join_element_wise(pc.if_else(wrong, "", lines), "\n", "")
    columns = _parse(all_bytes(emptied), delimiter, width)
    return [pc.if_else(wrong, lines, columns[0]), *columns[1:]], np.where(wrong, sizes, 0)


def _parse_quoted_misfits(
    text: bytes, delimiter: str, width: int
) -> tuple[list[pa.Array], Indices]:
    aside: list[arrow_csv.InvalidRow] = []

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        aside.append(row)
        return "skip"

    columns = _parse(text, delimiter, width, set_aside)
    fitting = len(columns[0])
    misfits = np.zeros(fitting + len(aside), np.int64)
    misfits[[row.number - 1 for row in aside]] = [row.actual_columns for row in aside]
    order = np.where(misfits, fitting + np.cumsum(misfits > 0), np.cumsum(misfits == 0)) - 1
    texts, empty = pa.array([row.text for row in aside], pa.string()), pa.repeat("", len(aside))
    return [
        pa.concat_arrays([column, empty if place else texts]).take(order)
        for place, column in enumerate(columns)
    ], misfits


def _head_lines(text: Text, after_line: int) -> list[str]:
    lines: list[str] = []
    size = filled = 0
    with closing(text.pieces(after_line, head=True)) as pieces:
        for piece in pieces:
            for line in piece.text.decode().split("\n")[:-1]:
                lines.append(line)
                size += len(line) + 1
                filled += bool(line.strip(BLANKS + ",;|"))
                if filled == HEAD_ROWS:
                    return lines
                if size > _HEAD_BYTES:
                    if not filled:
                        raise refusal("the file starts with a mass of blank lines", "Remove them")
                    return lines
    return lines


def _spaces_to_tabs(text: str) -> str:
    text = re.sub(r"(?m)^ +|(?<! ) +$", "", text)
    return re.sub(r'("[^"\n]*")| +', lambda found: found[1] or "\t", text)


def _records(lines: list[str], delimiter: str) -> Generator[tuple[int, list[str]]]:
    """Yield each row that holds anything, with the count of lines up to its end."""
    text = "\n".join(lines)
    if delimiter == " ":
        text, delimiter = _spaces_to_tabs(text), "\t"
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    # A cell past the module's limit ends the head early; the rows are read by other means.
    with suppress(csv.Error):
        for cells in reader:
            if "".join(cells).strip(BLANKS):
                yield reader.line_num, cells


def _split(lines: list[str], delimiter: str, first_line: int) -> list[Row]:
    rows = [head_row(first_line - 1 + end, cells) for end, cells in _records(lines, delimiter)]
    if not rows and any(line.strip(BLANKS + delimiter + '"') for line in lines):
        raise refusal("the first row is too long to be a header", "Check that the file is a table")
    return rows


def _likeliest_delimiter(lines: list[str]) -> str:
    """Return the delimiter that splits the most lines into the same number of cells."""

    def agreeing_lines(delimiter: str) -> int:
        widths = Counter(len(cells) for _, cells in _records(lines, delimiter) if len(cells) > 1)
        return max(widths.values(), default=0)

    def splits_header_too(delimiter: str) -> bool:
        return sum(delimiter in line for line in lines) > 0.9 * len(filled)

    filled = [line for line in lines if line.strip()]
    present = [mark for mark in _DELIMITERS if mark != " " and any(mark in x for x in filled)]
    scores = {mark: agreeing_lines(mark) for mark in present}
    best = max(scores, key=lambda mark: scores[mark], default=",")
    if scores.get(best, 0) < agreeing_lines(" ") == len(filled) and not splits_header_too(best):
        return " "
    return best
