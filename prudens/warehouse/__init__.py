"""Stored data: immutable batches, numbered runs, and all SQL on them."""
