"""The steps of a run: read the warehouse, call `models`, write result tables."""
