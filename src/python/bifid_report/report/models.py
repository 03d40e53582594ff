"""The report on a fitted model."""

from bifid_report import figures
from bifid_report.model import Model
from bifid_report.report.adapt import budget_section
from bifid_report.report.content import (
    Answer,
    Plot,
    Report,
    Section,
    Table,
    is_field,
    output_panels,
    single,
)
from bifid_report.report.digits import percent, rounded
from bifid_report.report.fields import fitted_field_section


def _rows_in_words(model: Model) -> str:
    *cheaper, high = (str(len(rows)) for rows in model.levels.values())
    if not cheaper:
        return f"{high} rows of one fidelity"
    return f"{' + '.join(cheaper)} low-fidelity and {high} high-fidelity rows"


def _result(model: Model) -> str:
    summary = model.results
    method, rows = model.attributes["method"], _rows_in_words(model)
    if summary["error"].isna().all():
        return f"The {method} model on {rows} was not cross-validated, so its error is not known."
    subject = summary["output"].iloc[0] if len(summary) == 1 else f"{len(summary)} outputs"
    text = f"From {rows}, {method} predicts {subject} with "
    relative = summary["relative_error"].dropna()
    if relative.empty:
        text += f"a cross-validated error of {summary['error'].mean():.1e} of the output's size."
    elif len(summary) == 1:
        text += f"a cross-validated error of {percent(relative.iloc[0])} of its spread."
    else:
        text += (
            f"a median cross-validated error of {percent(relative.median())} of their spread, and "
            f"{percent(relative.max())} at worst, for {summary['output'][relative.idxmax()]}."
        )
    gain = (summary["high_only_error"] / summary["held_out_error"]).dropna()
    if len(model.levels) > 1 and not gain.empty:
        helped = f"cut the error by a factor of {rounded(gain.median(), gain.median())}"
        text += f" The cheaper runs {helped if 0.9 * gain.median() > 1 else 'did not help'}."
    return text


def _answer(model: Model) -> Answer:
    """Of several outputs, the advice is for the one with the largest error."""
    summary = model.results
    worst = summary.loc[summary["relative_error"].fillna(0).idxmax()]
    verdict, _, help_ = worst["verdict"].partition(" Most help: ")
    if not verdict:
        trust = "This model is from release 1, whose figures can be too good."
        return Answer(_result(model), trust, "Fit it again, for a verdict.")
    words = summary["verdict"].str.partition(":")[0].str.lower()
    if len(summary) > 1:
        tally = ", ".join(f"{count} {word}" for word, count in words.value_counts().items())
        verdict = f"Verdicts: {tally}. The largest error is that of {worst['output']}. {verdict}"
    step = "Choose further runs with bifid suggest, and fit again."
    if words.isin(["good", "fair"]).all():
        step = (
            "If that error is small beside your margins, go on with bifid predict or bifid "
            "propagate. If not, bifid suggest chooses further runs."
        )
    return Answer(
        _result(model), verdict, step + (f" What would help most: {help_}" if help_ else "")
    )


def _warnings(model: Model) -> list[str]:
    return [
        f"{output}: {line}"
        for output, lines in model.results[["output", "warnings"]].itertuples(index=False)
        for line in lines.splitlines()
    ]


def _accuracy_plots(model: Model) -> list[Plot]:
    if model.summary["error"].isna().all():
        return []
    plots = [
        output_panels(
            "cross_validation",
            f"Each high-fidelity row, predicted without it ({model.scheme}), with its 95% "
            "interval where the method has one. The closer the points keep to the diagonal, the "
            "better; about 1 in 20 may miss it.",
            model,
            lambda ax, output: figures.cross_validation(ax, model, output),
        ),
        output_panels(
            "residuals",
            "The same predictions and intervals, less the true value. A bar that misses zero is "
            "an interval that missed.",
            model,
            lambda ax, output: figures.residuals(ax, model, output),
        ),
    ]
    if is_field(model):
        plots.append(
            single(
                "error_along_field",
                "The cross-validated error of each output. Peaks mark those to trust least.",
                lambda ax: figures.model_error_along_field(ax, model),
            )
        )
    return plots


def _level_parts(model: Model) -> list[Plot | Table]:
    parts: list[Plot | Table] = []
    if len(model.levels) > 2:
        rows = model.worth["level"].map(lambda level: len(model.levels[level]))
        caption = (
            "Each cheaper level: its correlation with the high fidelity, the held-out error of a "
            "fit without it, and the gain, which is that error over the one with all levels. Of "
            "two levels that tell the same, neither shows a gain."
        )
        worth = model.worth.assign(rows=rows).dropna(axis="columns", how="all")
        parts.append(Table("levels", caption, worth, digits=3))
    if len(model.levels) > 2 and model.worth["gain"].notna().any():
        parts.append(
            single(
                "level_worth",
                "What each cheaper level was worth: a bar beyond 1 is a gain. Of several outputs, "
                "this is the median.",
                lambda ax: figures.level_worth(ax, model),
                height=1 + 0.4 * len(model.levels),
            )
        )
    if not model.pairs.dropna().empty:
        parts.append(
            output_panels(
                "fidelities",
                "High against low fidelity at shared inputs. The closer the points keep to one "
                "curve, the more the cheap model can tell.",
                model,
                lambda ax, output: figures.fidelities(ax, model, output),
            )
        )
    return parts


def _input_parts(model: Model) -> list[Plot | Table]:
    """Nothing where all inputs are plain numbers."""
    inputs = model.input_summary
    told = inputs.loc[:, (~inputs.isin(["", "real"])).any()]
    caption = "The units and kinds of the inputs, and the levels that do not have them."
    return [Table("inputs", caption, told)] if told.shape[1] > 1 else []


def describe_model(model: Model) -> Report:
    results = model.results
    scores = results.drop(columns=["warnings", "verdict"]).dropna(axis="columns", how="all")
    if any(name in model.units for name in results["output"]):
        scores.insert(1, "unit", [model.units.get(name, "") for name in results["output"]])
    if "nodes" in scores:
        scores["nodes"] = [f"{count:.0f}" if count > 0 else "" for count in scores["nodes"]]
    summary = Table(
        "summary",
        "The RMSE to expect at new points over the output's root mean square (error), with its "
        "likely range, and over its standard deviation (relative error). Then the error of the "
        "held-out rows alone, with and without the low fidelity; the share of them inside their "
        "95% interval; the correlation of the fidelities; and the number of independent runs.",
        scores,
        digits=3,
    )
    verdicts = Table(
        "verdicts",
        "How far to trust each output, why, and what would help most.",
        results[["output", "verdict"]],
    )
    sections = [
        Section("Accuracy", [summary, *_accuracy_plots(model)]),
        *(fitted_field_section(place, field) for place, field in enumerate(model.fields)),
        Section(
            "The two fidelities" if len(model.levels) == 2 else "The levels", _level_parts(model)
        ),
        Section("The inputs", _input_parts(model)),
    ]
    if model.adaptation:
        sections.insert(1, budget_section(model.adaptation))
    sections = [section for section in sections if section.parts]
    if len(results) > 1 and (results["verdict"] != "").any():
        sections.insert(0, Section("Verdicts", [verdicts]))
    return Report(model, "Surrogate model", _answer(model), sections, _warnings(model))
