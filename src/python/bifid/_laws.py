"""Writes distributions, SciPy's among them, as the lines of an inputs file."""

from collections.abc import Callable, Mapping
from math import isinf, log
from numbers import Real
from pathlib import Path
from typing import Any

from bifid._errors import InputError
from bifid._tables import quoted

Laws = Mapping[str, Any]
"""For each input, a text such as "uniform(9, 11)", a number, or a frozen distribution of SciPy.
A key such as "correlation(a, b)" takes a number."""

FAR = 40.0  # So many deviations from a normal's mean, no probability is left in float64.


def _truncated_normal(a: float, b: float, loc: float, scale: float) -> str:
    ends = (loc + scale * (max(-FAR, min(end, FAR)) if isinf(end) else end) for end in (a, b))
    return "truncated_normal({}, {}, {}, {})".format(loc, scale, *ends)


# By SciPy's name: the same law in bifid's words, from the shapes, loc and scale.
SHIFTED: dict[str, Callable[..., str]] = {
    "norm": lambda loc, scale: f"normal({loc}, {scale})",
    "uniform": lambda loc, scale: f"uniform({loc}, {loc + scale})",
    "truncnorm": _truncated_normal,
    "triang": lambda c, loc, scale: f"triangular({loc}, {loc + c * scale}, {loc + scale})",
    "beta": lambda a, b, loc, scale: f"beta({a}, {b}, {loc}, {loc + scale})",
    "gumbel_r": lambda loc, scale: f"gumbel(location={loc}, scale={scale})",
    "randint": lambda low, high, loc, _: f"discrete({low + loc}, {high - 1 + loc})",
}
# These have no loc in bifid.
UNSHIFTED: dict[str, Callable[..., str]] = {
    "lognorm": lambda s, scale: f"lognormal({log(scale)}, {s})",
    "loguniform": lambda a, b, scale: f"loguniform({a * scale}, {b * scale})",
    "reciprocal": lambda a, b, scale: f"loguniform({a * scale}, {b * scale})",
    "weibull_min": lambda c, scale: f"weibull({c}, {scale})",
    "gamma": lambda a, scale: f"gamma(shape={a}, scale={scale})",
    "expon": lambda scale: f"exponential(scale={scale})",
}


def law_text(name: str, law: Any) -> str:
    if isinstance(law, str):
        return law
    if isinstance(law, Real):
        return repr(float(law))
    if not hasattr(law, "dist"):
        raise InputError(
            f'{name}: {law!r} is no distribution; give a text such as "uniform(9, 11)", a number, '
            "or a frozen one of SciPy such as scipy.stats.norm(10, 0.5)"
        )
    family = law.dist.name
    keys = [*(law.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1, **dict(zip(keys, law.args, strict=False)), **law.kwds}
    *shapes, loc, scale = (float(given[key]) for key in keys)
    if family in SHIFTED:
        return SHIFTED[family](*shapes, loc, scale)
    if family in UNSHIFTED and loc == 0:
        return UNSHIFTED[family](*shapes, scale)
    kind = f"shifted {family}" if family in UNSHIFTED else family
    raise InputError(
        f"{name}: bifid has no {kind} distribution; draw a table of the inputs with rvs(), and "
        "give it as samples="
    )


def laws_file(laws: Laws, path: Path) -> Path:
    lines = (f"{quoted(name)} = {quoted(law_text(name, law))}\n" for name, law in laws.items())
    path.write_text("".join(lines), encoding="utf-8")
    return path
