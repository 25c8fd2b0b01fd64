"""The outlook: the next twelve months' loan losses, from where the cycle is now."""
