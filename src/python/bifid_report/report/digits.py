"""Numbers in a sentence, with as many digits as their uncertainty supports."""

from math import floor, isfinite, log10


def rounded(value: float, uncertainty: float) -> str:
    """Down to the second significant digit of the uncertainty, as the program prints it."""
    if not (isfinite(value) and isfinite(uncertainty) and uncertainty > 0 and value != 0):
        return f"{value:.6g}"
    size = floor(log10(abs(value)))
    digits = min(max(size - floor(log10(uncertainty)) + 2, 1), 16)
    text = f"{value:.{digits - 1}e}"
    return f"{float(text):.{max(0, digits - 1 - size)}f}" if -4 <= size <= 8 else text


def percent(share: float) -> str:
    return f"{rounded(100 * share, 100 * share)}%"
