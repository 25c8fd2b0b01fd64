"""From a user's files to typed rows: formats, encodings, layouts, numbers and dates."""

from prudens.intake.discovery import find_sources
from prudens.intake.faults import Fault, Refused
from prudens.intake.reader import read_source
from prudens.intake.source import Source

__all__ = ["Fault", "Refused", "Source", "find_sources", "read_source"]
