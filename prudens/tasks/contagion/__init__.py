"""Cascades of failures through interbank claims, and the instability index (Bellingeri)."""
