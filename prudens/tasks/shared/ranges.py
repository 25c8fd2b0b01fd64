"""The columns of an estimation range."""

from dataclasses import replace

from prudens.schemas.table import Column


def range_of(figure: Column, estimated: str) -> tuple[Column, Column]:
    """Return the columns for the ends of a figure's range, given what was estimated for it."""
    lower = f"Lower end of the 90% range of `{figure.name}`, from the error of {estimated}."
    return (
        replace(figure, name=f"{figure.name}_low", doc=lower, optional=True),
        replace(figure, name=f"{figure.name}_high", doc="Its upper end.", optional=True),
    )
