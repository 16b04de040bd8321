"""Numbers as titles and summaries give them."""


def figure_of(value: float) -> str:
    """Give four significant digits, or every digit of a large whole part."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def counted(count: int, noun: str) -> str:
    """Put a count before a noun, in the plural where needed."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
