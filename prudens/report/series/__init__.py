"""The parts of the report of a series of periods."""
