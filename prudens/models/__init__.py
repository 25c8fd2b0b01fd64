"""The mathematics, as a library: arrays in, frozen result objects out.

Each subpackage lists its public names in `__all__`.
"""
