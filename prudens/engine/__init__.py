"""Running any model: ingest, steps, staging, storing, reproducing and scheduling."""
