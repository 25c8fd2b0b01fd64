"""The mathematics, as a library: arrays in, frozen result objects out.

Each subpackage lists its public names in `__all__`. A result has `summary()`, and `to_frame()` for
its arrays with labels.
"""
