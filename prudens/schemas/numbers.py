"""How numbers are written for people: the one formatter behind reports, notes and the terminal."""

import math
from dataclasses import dataclass

# Below this a probability is written as a power of ten, not as a percentage.
SMALLEST_PERCENT = 1e-8
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Numbers:
    """A way of writing numbers, given by its decimal mark and its thousands separator."""

    decimal: str = "."
    thousands: str = ","

    def formatted(self, value: float, spec: str) -> str:
        """Apply a `format` specification. A share below 1 is never rounded up to 100%."""
        shown = format(value, spec)
        if spec.endswith("%") and value < 1 and shown.startswith("100"):
            decimals = max(1, len(shown.removesuffix("%").partition(".")[2]))
            almost = 1 - 10 ** -(decimals + 2)
            shown = f">{almost:.{decimals}%}" if value > almost else f"{value:.{decimals}%}"
        return shown.translate({ord("."): self.decimal, ord(","): self.thousands})

    def fixed(self, value: float, decimals: int = 0) -> str:
        return self.formatted(value, f"z,.{decimals}f").replace("-", "−")

    def plain(self, value: float) -> str:
        """Write the digits that a value was given and no more, for settings, levels and ticks."""
        return self.formatted(value, "z,.12g").replace("-", "−")

    def precise(self, value: float) -> str:
        """Write six significant digits, or a large amount's whole part, for tables of raw cells."""
        return self.formatted(value, ",.0f" if 1e5 <= abs(value) < 1e15 else ",.6g")

    def number(self, value: float, error: float | None = None, decimals: int | None = None) -> str:
        """Write three digits, or the `decimals` of a column. Only zero is written as zero.

        A standard error is rounded up to the last digit shown, so it is never understated.
        """
        if decimals is not None and 0 < value < 10**-decimals:
            return f"<{self.fixed(10**-decimals, decimals)}"
        if 0 < abs(value) < SMALLEST_PERCENT:
            return self._power(math.log10(abs(value)), (error or 0) / abs(value), value < 0)
        if decimals is None or abs(value) < 10**-decimals:
            decimals = decimals_for(value or error or 0)
        shown = self.fixed(value, decimals)
        if not error:
            return shown
        steps = math.ceil(error * 10**decimals * (1 - 1e-12))
        return f"{shown} ± {self.fixed(steps / 10**decimals, decimals)}"

    def percent(
        self, fraction: float, error: float | None = None, decimals: int | None = None
    ) -> str:
        if decimals is None and 0 < abs(fraction) < SMALLEST_PERCENT:
            return self.number(fraction, error)
        parts = self.number(100 * fraction, error and 100 * error, decimals).split(" ± ")
        if fraction < 1 and parts[0].startswith("100"):
            parts[0] = self.formatted(fraction, ".0%").removesuffix("%")
        return " ± ".join(f"{part}%" for part in parts)

    def tiny_percent(self, exponent: float, error: float | None = None) -> str:
        """Write a probability, given its decimal logarithm and that logarithm's error."""
        relative = math.log(10) * (error or 0)
        if exponent < math.log10(SMALLEST_PERCENT):
            return self._power(exponent, relative)
        return self.percent(10**exponent, relative * 10**exponent)

    def level(self, fraction: float) -> str:
        return f"{self.plain(100 * fraction)}%"

    def power_of_ten(self, exponent: int) -> str:
        return "10" + str(exponent).translate(_RAISED)

    def _power(self, exponent: float, relative_error: float, negative: bool = False) -> str:
        # From 9.95 up, the mantissa would round to ten.
        whole = math.floor(exponent + 1 - math.log10(9.95))
        size = 10 ** (exponent - whole)
        mantissa = self.number(-size if negative else size, size * relative_error, 1)
        return f"{f'({mantissa})' if relative_error else mantissa}×{self.power_of_ten(whole)}"


def decimals_for(value: float) -> int:
    """Return the decimals that give three significant digits; a larger number gets none."""
    return max(0, 2 - int(f"{value:.2e}".partition("e")[2])) if value else 0
