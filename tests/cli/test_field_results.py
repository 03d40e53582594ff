"""What users get out of a fitted field: its statistics, files for ParaView, and figures."""

import base64
import io
from xml.etree import ElementTree

import bifid_report
import h5py
import numpy as np
import pandas as pd
import pytest
from bifid_report.fields import Field
from bifid_report.figures.nodes import Curve, view_of
from bifid_report.report.models import describe_model
from bifid_report.report.propagation import describe_propagation
from matplotlib.figure import Figure
from support.program import Program

S, T = (axis.ravel() for axis in np.meshgrid(np.linspace(0.2, 1, 4), np.linspace(0, 1, 3)))
NODES = [f"u_{node:02}" for node in range(len(S))]
PROPAGATE = ("propagate", "model.h5", "--distributions", "inputs.ini", "-n", 2048)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """With a model of y = a + b and u = a s + b t on a grid, and its propagation."""
    program = Program(tmp_path_factory.mktemp("field"))
    a, b = np.random.default_rng(0).uniform(-0.3, 1.3, (2, 24))
    runs = pd.DataFrame(np.outer(a, S) + np.outer(b, T), columns=NODES).assign(a=a, b=b, y=a + b)
    runs.to_csv(program.folder / "high.csv", index=False)
    pd.DataFrame({"s": S, "t<": T}).to_csv(program.folder / "nodes.csv", index=False)
    (program.folder / "inputs.ini").write_text("a = uniform(0, 1)\nb = uniform(0, 1)\n")
    program(
        *("fit", "--high", "high.csv", "--outputs", "y", "--field", "u_*", "--method", "gp"),
        *("--coordinates", "nodes.csv", "-o", "model.h5"),
    )
    events = ("--event", "max(u) > 1.8", "--event", "u_03 > 0.5 and y < 1")
    program.printed = program(*PROPAGATE, *events, "-o", "uq.h5", "--vtk", "vtk").stdout
    return program


def vtk_arrays(path):
    kinds = {"Float64": "<f8", "Int64": "<i8", "UInt8": "u1"}
    return {
        array.get("Name"): np.frombuffer(base64.b64decode(array.text)[8:], kinds[array.get("type")])
        for array in ElementTree.parse(path).iter("DataArray")
    }


def test_the_nodes_follow_the_scalars_along_the_output_axis(program):
    variance = (S**2 + T**2) / 12
    with h5py.File(program.folder / "uq.h5") as uq:
        assert list(uq["output"].asstr()) == ["y", *NODES]
        assert uq["moments/mean"][:] == pytest.approx([1, *(S + T) / 2], abs=2e-3)
        assert uq["moments/std"][1:] == pytest.approx(np.sqrt(variance), rel=5e-3)
        assert uq["quantiles/value"][1:, 4] == pytest.approx((S + T) / 2, abs=0.01)
        assert uq["sobol/total"][1:, 0] == pytest.approx(S**2 / 12 / variance, abs=0.02)
        whole = (S**2).sum() / 12 / variance.sum()
        assert uq["fields/0/sobol_first"][:] == pytest.approx([whole, 1 - whole], abs=0.02)
        assert uq["events/probability"][:] == pytest.approx([0.02, 0.125], rel=0.1)


def test_the_summary_has_a_block_for_the_field_and_repeats_from_the_file(program):
    assert "u_05" not in program.printed
    assert "greatest mean" in program.printed
    assert program.printed == "uq.h5: " + program("summary", "uq.h5").stdout
    lines = pd.read_csv(io.StringIO(program("summary", "uq.h5", "--csv").stdout))
    assert {"y", "u", "max(u)", *NODES} <= set(lines["output"])


def test_a_table_of_samples_and_one_node(program):
    points = pd.DataFrame(np.random.default_rng(1).random((200, 2)), columns=["a", "b"])
    points.to_csv(program.folder / "samples.csv", index=False)
    program(
        "propagate", "model.h5", "--samples", "samples.csv", "--outputs", "u_11", "-o", "one.h5"
    )
    uq = bifid_report.load(program.folder / "one.h5")
    assert uq.outputs == []
    assert uq.fields[0].mean.estimate == pytest.approx([points.sum(axis=1).mean()], abs=2e-3)
    assert "max(part of u)" in describe_propagation(uq).answer.result


def test_paraview_gets_the_grid_and_the_numbers(program):
    arrays = vtk_arrays(program.folder / "vtk/u.vtu")
    points = arrays["Points"].reshape(-1, 3)
    assert points[:, :2] == pytest.approx(np.column_stack([S, T]))
    assert list(arrays["types"]) == [9] * 6
    assert list(arrays["connectivity"][:4]) == [0, 1, 5, 4]
    with h5py.File(program.folder / "uq.h5") as uq:
        assert list(arrays["u_sobol_total_b_upper"]) == list(uq["sobol/total_interval"][1:, 1, 1])
    again = program(*PROPAGATE, "-o", "other.h5", "--vtk", "vtk", status=2)
    assert "u.vtu already exists" in again.stderr

    (program.folder / "points.csv").write_text("a,b\n0.1,0.2\n0.9,0.5\n")
    program("predict", "model.h5", "points.csv", "-o", "predicted.csv", "--vtk", "vtk")
    steps = ElementTree.parse(program.folder / "vtk/u.pvd").iter("DataSet")
    last = vtk_arrays(program.folder / "vtk" / list(steps)[1].get("file"))
    assert last["u"] == pytest.approx(0.9 * S + 0.5 * T, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "describe", "wanted"),
    [("model", describe_model, "field0_worst_run"), ("uq", describe_propagation, "field0_indices")],
)
def test_the_report_has_a_section_for_the_field(program, name, describe, wanted):
    report = describe(bifid_report.load(program.folder / f"{name}.h5"))
    parts = {part.name: part for section in report.sections for part in section.parts}
    assert len(report.sections) < 8
    figure = Figure()
    parts[wanted].draw(figure)
    assert figure.axes[0].get_ylabel() == "t<"
    assert figure.axes[0].collections[0].get_array().size == len(NODES)


@pytest.mark.parametrize("axes", range(5))
def test_a_figure_keeps_the_peak_of_any_field(axes):
    count = 5000
    random = np.random.default_rng(axes)
    field = Field("u", "", np.arange(count), list("wxyz"[:axes]), random.random((count, axes)))
    values = random.random(count)
    values[1234] = 7
    view, ax = view_of(field), Figure().add_subplot()
    assert isinstance(view, Curve) == (axes < 2)
    if axes < 2:
        view.line(ax, values)
        assert ax.lines[0].get_ydata().max() == 7
    else:
        assert view.draw(ax, values).get_array().max() == 7


def test_a_map_leaves_a_hole_open():
    radius, angle = np.meshgrid(np.linspace(1, 2, 7), np.linspace(0, 6.28, 50, endpoint=False))
    points = np.column_stack([(radius * np.cos(angle)).ravel(), (radius * np.sin(angle)).ravel()])
    view = view_of(Field("u", "", np.arange(len(points)), ["x", "y"], points))
    triangles = view.draw(Figure().add_subplot(), points[:, 0]).get_paths()
    sides = np.array([path.vertices[1:3] - path.vertices[0] for path in triangles])
    assert np.abs(np.linalg.det(sides)).sum() / 2 == pytest.approx(3 * np.pi, rel=0.02)
