"""The step of every run: the roster, banks with no capital, and reconciliation."""
