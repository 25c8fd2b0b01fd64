"""Placements and interbank claims, the loss on each, and the network that they make."""
