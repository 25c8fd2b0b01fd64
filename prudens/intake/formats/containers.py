"""The bytes of a file, out of its gzip or zip wrapping. Content, not the name, tells the kind."""

import gzip
import re
import zipfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal, cast

from prudens.intake.faults import decoding, refusal

Kind = Literal["text", "zip", "xls", "parquet"]

CHUNK_BYTES = 8 << 20
MAX_MEMBERS = 10_000
# For what is held in memory whole.
_MAX_HELD_BYTES = 500_000_000
# Tables pack some 5 to 50 times. Far more is a damaged or hostile file, not worth unpacking.
MAX_PACKING = 300
_PACKING_MATTERS_BYTES = 64 << 20

_SIGNATURES: dict[bytes, Kind] = {
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0": "xls",
    b"PAR1\x15": "parquet",
}
_FOREIGN = {
    b"%PDF-": "a PDF document",
    b"Rar!\x1a": "a RAR archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
    b"<?xml": "an XML document",
    b"<stata_dta>": "a Stata file",
    bytes(12) + b"\xc2\xea\x81\x60": "a SAS file",
    b"HEADER RECORD*******": "a SAS transport file",
    b"$FL2@(#)": "an SPSS file",
    b"$FL3@(#)": "an SPSS file",
    b"RDX2\n": "an R data file",
    b"RDX3\n": "an R data file",
}
# Up to Stata 12: the format's number, the byte order, a 1 and a 0.
_OLD_STATA = re.compile(rb"[\x66-\x73][\x01\x02]\x01\x00")


@dataclass(frozen=True)
class Content:
    path: Path
    member: str | None
    max_unpacked_gb: float

    @contextmanager
    def _open(self) -> Iterator[tuple[IO[bytes], IO[bytes], int]]:
        """Yield the unpacked stream, the file under it, and the stream's start in that file."""
        with ExitStack() as stack:
            with decoding("file"):
                if self.path.exists() and not self.path.is_file():
                    raise refusal("it is not an ordinary file", "Remove it")
                file = stack.enter_context(self.path.open("rb"))
                stream: IO[bytes] = file
                if self.member is not None:
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    entry = archive.getinfo(self.member)
                    check_entry(entry)
                    self._check_size(entry.file_size)
                    stream = stack.enter_context(archive.open(entry))
                start = file.tell()
                zipped = stream.read(2) == b"\x1f\x8b"
                stream.seek(0)
                if zipped:
                    stream = cast("IO[bytes]", stack.enter_context(gzip.GzipFile(fileobj=stream)))
            yield stream, file, start

    def chunks(self, size: int) -> Generator[tuple[bytes, float]]:
        """Yield the bytes, each piece with the fraction of the file read."""
        with self._open() as (stream, file, start):
            total, unpacked = max(1, self.path.stat().st_size - start), 0
            while True:
                with decoding("file"):
                    chunk = stream.read(size)
                if not chunk:
                    return
                unpacked += len(chunk)
                if stream is not file:
                    self._check_size(unpacked)
                    _check_packing(unpacked, file.tell() - start)
                yield chunk, min(1.0, (file.tell() - start) / total)

    def wrapping(self) -> str:
        with self._open() as (stream, file, _):
            if stream is file:
                return ""
            return "gzip" if isinstance(stream, gzip.GzipFile) else "zip"

    def kind(self) -> Kind:
        with self._open() as (stream, _, _), decoding("file"):
            start = stream.read(64)
        for signature, name in _FOREIGN.items():
            if start.removeprefix(b"\xef\xbb\xbf").lstrip().lower().startswith(signature.lower()):
                raise refusal(f"the file is {name}", "Save its table as CSV or xlsx")
        if _OLD_STATA.match(start):
            raise refusal("the file is a Stata file", "Save its table as CSV or xlsx")
        return next((kind for mark, kind in _SIGNATURES.items() if start.startswith(mark)), "text")

    def whole(self) -> bytes:
        """Return all the bytes, for formats that are not read from start to end."""
        pieces, size = [], 0
        with closing(self.chunks(CHUNK_BYTES)) as chunks:
            for chunk, _ in chunks:
                pieces.append(chunk)
                size += len(chunk)
                check_held(size)
        return b"".join(pieces)

    def _check_size(self, unpacked: int) -> None:
        if unpacked > self.max_unpacked_gb * 1e9:
            raise refusal(
                f"the file unpacks to more than {self.max_unpacked_gb:g} GB",
                "Split it, or raise `max_unpacked_gb` in [intake]",
            )


def _check_packing(unpacked: int, packed: int) -> None:
    if unpacked > max(_PACKING_MATTERS_BYTES, MAX_PACKING * packed):
        raise refusal(
            f"the file unpacks to more than {MAX_PACKING} times its size",
            "If it is genuine, unpack it yourself",
        )


def check_held(size: int) -> None:
    if size > _MAX_HELD_BYTES:
        raise refusal(
            f"the file unpacks to more than {_MAX_HELD_BYTES // 10**6} MB, "
            "the limit for its format",
            "Save the table as CSV",
        )


def check_entry(entry: zipfile.ZipInfo) -> None:
    _check_packing(entry.file_size, entry.compress_size)
    # Python unpacks bzip2 and LZMA members without a bound on memory, and Deflate64 not at all.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise refusal(
            "the zip file is packed by a method other than Deflate",
            "Unpack it, or pack it with gzip",
        )


def members(path: Path) -> list[str] | None:
    """Return the files in a zip archive; None if it is a workbook."""
    with decoding("zip file"), zipfile.ZipFile(path) as archive:
        names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    if "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names):
        return None
    if len(names) > MAX_MEMBERS:
        raise refusal(f"the zip file holds more than {MAX_MEMBERS:,} files", "Split it")
    if len(set(names)) < len(names):
        raise refusal("the zip file holds two files of one name", "Pack it again")
    return names
