"""Early warning: a ranking of banks from their balance sheets alone."""
