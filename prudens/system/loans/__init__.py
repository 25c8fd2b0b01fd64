"""The credit register as one book of loans a bank."""
