"""Every dataset, result table, note and setting, defined once."""
