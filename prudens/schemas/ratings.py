"""Agency ratings on one scale."""

# Best first.
SCALE = (
    *("AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "BB-"),
    *("B+", "B", "B-", "CCC+", "CCC", "CCC-", "CC", "C", "D"),
)
_MOODYS = (
    *("AAA", "AA1", "AA2", "AA3", "A1", "A2", "A3", "BAA1", "BAA2", "BAA3", "BA1", "BA2", "BA3"),
    *("B1", "B2", "B3", "CAA1", "CAA2", "CAA3", "CA", "C"),
)
_NOTCHES = {
    **{rating: notch for scale in (SCALE, _MOODYS) for notch, rating in enumerate(scale)},
    **dict.fromkeys(("SD", "RD"), len(SCALE) - 1),
}


def notch(rating: object) -> int | None:
    """Return the place of an S&P, Fitch or Moody's rating in `SCALE`; None if it is not one."""
    if not isinstance(rating, str):
        return None
    return _NOTCHES.get("".join(rating.upper().replace("−", "-").replace("–", "-").split()))
