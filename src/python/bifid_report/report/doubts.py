"""How far propagated figures can be trusted, and what would improve them, in words."""

from bifid_report.figures.style import select
from bifid_report.propagation import Propagation
from bifid_report.report.digits import percent

MUCH_EXTRAPOLATION = 0.05
MORE_RUNS = "bifid suggest with the same distributions chooses the accurate runs that help most."


def _contradicted(uq: Propagation) -> bool | None:
    """Whether the runs alone give another mean than the surrogate; None where they cannot say."""
    checks = uq.multifidelity[uq.multifidelity["rows_follow_inputs"]]
    both = checks.merge(select(uq.moments, moment="mean"), on="output", suffixes=("", "_model"))
    both = both.dropna(subset=["estimate", "estimate_model"])
    if both.empty:
        return None
    return bool(
        ((both["upper"] < both["lower_model"]) | (both["upper_model"] < both["lower"])).any()
    )


def trust_and_next_step(whole: Propagation) -> tuple[str, str]:
    """A field is judged by its maximum, minimum and mean."""
    uq = whole if whole.outputs else whole.field_summaries[0]
    figures = (whole.events if len(whole.events) else select(uq.moments, moment="mean")).dropna(
        subset="estimate"
    )
    if figures.empty:
        return "The mean cannot be estimated.", "Use the quantiles, which heavy tails do not spoil."
    if figures["surrogate_lower"].isna().all():
        return (
            "The intervals leave out the surrogate's error, as its method has no measure of it. "
            "They are too narrow to sign off on.",
            "Fit again with the method auto, or with --members, and propagate that model.",
        )

    sampling, surrogate = (
        figures[f"{kind}_upper"] - figures[f"{kind}_lower"] for kind in ("sampling", "surrogate")
    )
    needs_samples = (sampling > surrogate).mean() > 0.5
    trust = (
        "The intervals hold the error of the sampling and that of the surrogate; for the "
        f"{'events' if len(whole.events) else 'mean'}, that of the "
        f"{'sampling' if needs_samples else 'surrogate'} is the larger. They take the accurate "
        "simulation and the inputs' distributions to be right."
    )
    step = "If the intervals are narrow enough for your decision, quote them. If not, " + (
        "draw more samples with -n." if needs_samples else MORE_RUNS
    )
    shares = [
        frame["extrapolated"].max()
        for frame in (uq.shares, whole.events)
        if "extrapolated" in frame
    ]
    beyond = max((share for share in shares if share >= 0), default=0.0)
    if beyond > MUCH_EXTRAPOLATION:
        trust += f" Up to {percent(beyond)} of a figure rests on points beyond the accurate runs."
    contradicted = _contradicted(uq)
    if contradicted is not None:
        trust += f" The mean from the runs alone {'DISAGREES' if contradicted else 'agrees'}."
    if whole.warnings:
        trust += " Read the report's warnings too."
    if contradicted or beyond > MUCH_EXTRAPOLATION:
        step = f"Add runs before you rely on this: {MORE_RUNS}"
    return trust, step
