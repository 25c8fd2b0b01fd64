"""The PDs of banks and counterparties by source, and their correlations."""
