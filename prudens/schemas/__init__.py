"""The definitions that every layer shares: datasets, settings, notes, and what a model declares."""
