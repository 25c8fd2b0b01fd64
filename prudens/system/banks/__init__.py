"""The roster of banks, their balance sheets, and their capital."""
