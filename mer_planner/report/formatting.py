"""Numbers as titles and summaries give them."""

import math

_PREFIXES = {
    "J": {1e-12: "p", 1e-9: "n", 1e-6: "µ", 1e-3: "m", 1.0: "", 1e3: "k", 1e6: "M", 1e9: "G"},
    "m": {1.0: "", 1e3: "k"},
}


def format_number(value: float) -> str:
    """Give four significant digits, or every digit of a large whole part."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def counted(count: int, noun: str) -> str:
    """Put a count before a noun, in the plural where needed."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quantity(value: float, unit: str, like: float | None = None) -> str:
    """Give joules ("J") or metres ("m") with the prefix that suits them, or a value `like` them."""
    rounded = abs(float(f"{like or value:.4g}"))  # so that 999.99 J is 1 kJ
    factor, prefix = prefix_for(rounded, unit)
    return f"{format_number(value / factor)} {prefix}{unit}"


def prefix_for(size: float, unit: str) -> tuple[float, str]:
    """Pick the largest prefix that leaves a whole part, and return its factor too."""
    if not 0 < size < math.inf:
        return 1.0, ""
    prefixes = _PREFIXES[unit]
    factor = max((factor for factor in prefixes if factor <= size), default=min(prefixes))
    return factor, prefixes[factor]


def format_duration(seconds: float) -> str:
    """Give a duration in its two largest units."""
    if not 59.95 <= seconds < 1e12:
        return f"{seconds:.3g} s"
    if (whole := round(seconds)) < 3600:
        return f"{whole // 60} min {whole % 60:02} s"
    if (minutes := round(seconds / 60)) < 48 * 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    hours = round(seconds / 3600)
    return f"{hours // 24:,} d {hours % 24} h"
