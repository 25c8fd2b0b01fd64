"""Market leverage, SRISK, MES and ΔCoVaR of the listed entities (Brownlees and Engle)."""
