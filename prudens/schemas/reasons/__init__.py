"""The typed reasons for notes, and the rules behind breaches: one module a source."""
