"""Speed and memory, each beside its peer. Run with `python -m benchmarks`."""
