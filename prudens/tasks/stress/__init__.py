"""Loans, placements and the interbank cascade under one stress and one failure rule."""
