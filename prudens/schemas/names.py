"""Comparing names as people do."""

import difflib
import unicodedata
from collections.abc import Iterable


def fold(name: str) -> str:
    """Return the name without case, accents or white space: equal folds are the same name."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return "".join(
        letter
        for letter in letters
        if not letter.isspace() and unicodedata.category(letter) not in ("Mn", "Cf")
    )


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known word, or else lists them."""
    options = sorted(known)
    nearest = difflib.get_close_matches(word, options, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    shown = ", ".join(options[:30]) + (", ..." if len(options) > 30 else "")
    return f"Choose from: {shown}." if options else "There are none to choose from."
