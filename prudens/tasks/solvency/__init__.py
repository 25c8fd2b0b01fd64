"""Each bank's capital ratio, quarter by quarter, under stress."""
