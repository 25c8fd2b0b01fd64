"""PDs from share prices, early warning, and the credit VaR of placements (Martínez and Ballón)."""
