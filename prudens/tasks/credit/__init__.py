"""CreditRisk+ for each bank, against its provisions and required capital (Fernández, 2010)."""
