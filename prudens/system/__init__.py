"""The banking system at one date: the facts that every model shares, each worked out once a run."""

# The modules of its notes. Each note is stored under a model that used the part that raised it.
NOTES = [
    f"prudens.system.{part}.notes"
    for part in ("banks", "loans", "cycle", "markets", "claims", "scenarios")
]
