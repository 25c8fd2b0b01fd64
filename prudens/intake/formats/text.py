"""Text in any encoding and with any line ends, as pieces of UTF-8 that end with a line feed."""

import codecs
import re
from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from prudens.intake.faults import Refused, refusal
from prudens.intake.formats import containers
from prudens.intake.formats.containers import Content
from prudens.schemas.notes import Note
from prudens.schemas.reasons.intake import ASSUMED_ENCODING

MAX_LINE_BYTES = 1_000_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# A Latin letter with an accent, in UTF-8. As cp1252 it is a pair that no language writes.
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]")
# What other code pages look like as cp1252: a run of accents or florins, or a symbol in a word.
_NOT_CP1252 = re.compile(rb"[\xa1-\xff]{4}|[A-Za-z][\x82\x83\xa1-\xa8][a-z\xa1-\xbf]|(?:\x83.){2}")


class Piece(NamedTuple):
    text: bytes
    first_line: int
    line_count: int
    done: float


class Text:
    def __init__(self, content: Content, encoding: str | None) -> None:
        self.content = content
        with closing(content.chunks(4096)) as chunks:
            start, _ = next(chunks, (b"", 0))
        marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark))
        # None for as long as all the text has been ASCII.
        self.encoding = next(marked, None) or encoding or _unmarked_utf16(start)
        self._assumed = False

    def describe(self) -> str:
        return (self.encoding or "utf-8").replace("utf", "UTF")

    def notes(self) -> list[Note]:
        return [ASSUMED_ENCODING.note("")] if self._assumed else []

    def pieces(self, after_line: int, *, head: bool = False) -> Generator[Piece]:
        """Yield whole lines. A piece ends within quotes only if they stay open for very long."""
        size = min(containers.CHUNK_BYTES, 1 << 16) if head else containers.CHUNK_BYTES
        line, rest = 1, b""
        try:
            for chunk, done in self._utf8(size):
                text = rest + chunk
                if b"\r" in text:
                    # A final CR may be half of a CRLF.
                    held = b"\r" * (bool(chunk) and text.endswith(b"\r"))
                    text = text.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
                    text += held
                if not chunk:
                    # DOS ends a file with Ctrl-Z.
                    text = text.rstrip(b"\x1a")
                    text += b"\n" * (text[-1:] not in b"\n")
                _check_lines(text, line)
                cut = _last_row_end(text) if chunk else len(text)
                text, rest = text[:cut], text[cut:]
                count = text.count(b"\n")
                skipped = min(count, max(0, after_line + 1 - line))
                if skipped < count:
                    text = text.split(b"\n", skipped)[-1] if skipped else text
                    if line + skipped == 1:
                        text = text.removeprefix(codecs.BOM_UTF8)
                    yield Piece(text, line + skipped, count - skipped, done)
                line += count
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(error.encoding, "ignore")
            raise self._undecodable(line + rest.count(b"\n") + before.count("\n")) from None

    def _utf8(self, size: int) -> Generator[tuple[bytes, float]]:
        """Yield chunks in UTF-8. The last one, and no other, is empty."""
        decoder = None
        with closing(self.content.chunks(size)) as chunks:
            for chunk, done in chunks:
                plain = self.encoding in (None, "utf-8", "cp1252") and chunk.isascii()
                if plain and not (decoder and decoder.getstate()[0]):
                    yield chunk, done
                    continue
                odd = None
                if self.encoding is None:
                    self.encoding = _utf8_or_cp1252(chunk, self.content)
                    self._assumed = self.encoding == "cp1252"
                    odd = _NOT_CP1252.search(chunk) if self._assumed else None
                if self._assumed and (odd := odd or _UTF8_ACCENT.search(chunk)):
                    raise UnicodeDecodeError("cp1252", chunk, *odd.span(), "another encoding")
                decoder = decoder or codecs.getincrementaldecoder(self.encoding)()
                if text := decoder.decode(chunk):
                    yield text.encode(), done
        if decoder:
            decoder.decode(b"", final=True)
        yield b"", 1.0

    def _undecodable(self, line: int) -> Refused:
        found = "neither all UTF-8 nor all cp1252" if self._assumed else f"not {self.describe()}"
        return refusal(
            f"the text is {found}",
            'Save the file as UTF-8, or name its encoding, as in `encoding = "cp850"`',
            line,
        )


def split_lines(text: bytes) -> pa.Array:
    """Return a piece's lines, without their ends."""
    return pc.split_pattern(pa.array([text[:-1]], pa.binary()).view(pa.string()), "\n").flatten()


def _unmarked_utf16(start: bytes) -> str | None:
    """Return the kind of UTF-16, if a zero in every other byte shows that the text is in one."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _utf8_or_cp1252(chunk: bytes, content: Content) -> str:
    try:
        if codecs.getincrementaldecoder("utf-8")().decode(chunk).isascii():
            # The only accent is cut by the end of the chunk, so look at what follows it.
            decoder = codecs.getincrementaldecoder("utf-8")()
            if all(decoder.decode(more).isascii() for more, _ in content.chunks(1 << 20)):
                decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _check_lines(text: bytes, line: int) -> None:
    if (zero := text.find(b"\0")) >= 0:
        raise refusal(
            "the file holds zero bytes, so it is not text or is damaged",
            "Export it again as CSV or xlsx",
            line + text.count(b"\n", 0, zero),
        )
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        end = text.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            raise refusal(
                f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes",
                "Check that the file is a table with one row a line",
                line + text.count(b"\n", 0, start),
            )
        start = end + 1


def _last_row_end(text: bytes) -> int:
    last = end = text.rfind(b"\n") + 1
    quotes = text.count(b'"', 0, end) if b'"' in text else 0
    while quotes % 2:
        start = text.rfind(b"\n", 0, end - 1) + 1
        if last - start > 1 << 15:
            return last
        quotes -= text.count(b'"', start, end)
        end = start
    return end
