"""bifid inspect, on files that NumPy and h5py write, and on files past the limits."""

import io

import h5py
import numpy as np
import pytest
from support.tables import refusal


def clean_table(bifid, *arguments):
    header, _, rows = bifid("inspect", *arguments, "--csv").stdout.partition("\n")
    return header.split(","), np.loadtxt(io.StringIO(rows), delimiter=",", ndmin=2)


def test_describes_format_columns_and_gaps(bifid, tmp_path):
    text = "Essai;;;\r\ncase;état;E;y\r\n;;GPa;mm\r\n1;ok;1,5;-999\r\n2;ok;2,5;7\r\nfin;;;\r\n"
    (tmp_path / "t.csv").write_bytes(text.encode("cp1252"))
    shown = bifid("inspect", "t.csv", "--data.failed=-999").stdout
    assert [" ".join(line.split()) for line in shown.splitlines() if line] == [
        "format semicolon-separated text, Windows-1252, decimal commas, title on line 1, "
        "header on line 2, units on line 3",
        "rows 2",
        "columns 4",
        "case 1 to 2 row counter",
        "état text",
        "E 1.5 to 2.5 GPa",
        "y 7 to 7 mm 1 missing (line 4)",
        "t.csv: left out text without numbers (line 6)",
        "Next: bifid fit --high t.csv --outputs y -o model.h5",
    ]


def test_a_faulty_cell_is_an_error(bifid, tmp_path):
    (tmp_path / "t.csv").write_text("x,y\n1,2\n3,4O\n")
    result = bifid("inspect", "t.csv", "--csv", status=2)
    assert 't.csv, line 3, column "y": "4O" is not a number' in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", "<f2", ">i2", "<i8", "u1", "?"])
def test_random_arrays_read_back(bifid, tmp_path, dtype):
    random = np.random.default_rng(list(dtype.encode()))
    shape = random.integers(2, 9, size=2)
    values = random.uniform(0 if dtype == "u1" else -99, 99, shape).astype(dtype)
    np.save(tmp_path / "c.npy", values)
    np.save(tmp_path / "f.npy", np.asfortranarray(values))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("runs/x", data=values, compression="gzip")
    for location in ["c.npy", "f.npy", "a.h5:/runs/x"]:
        np.testing.assert_array_equal(clean_table(bifid, location)[1], values)


def test_names_come_from_fields_vectors_and_scales(bifid, tmp_path):
    fields = np.array([(1.5, b"a", 2), (3, b"b", 4)], [("q", "f8"), ("tag", "S3"), ("é", ">i4")])
    np.save(tmp_path / "fields.npy", fields)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["fields"] = fields
        file.update({"vectors/q": [1.5, 3], "vectors/é": [2, 4], "vectors/seed": 1})
        file.update({"matrix": [[1.5, 2], [3, 4]], "names": ["q", "é"]})
        file["matrix"].dims[1].attach_scale(file["names"])
    for location in ["fields.npy", "a.h5:fields", "a.h5:/vectors/", "a.h5:/matrix"]:
        names, values = clean_table(bifid, location)
        assert (names, values.tolist()) == (["q", "é"], [[1.5, 2], [3, 4]])
    assert "several arrays" in refusal(bifid, "a.h5")
    assert "/matrix (2 x 2)" in refusal(bifid, "a.h5:/matirx")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.ones((2, 3, 4)), "shape 2 x 3 x 4"),
        (np.ones(3, complex), "not one of real numbers"),
        (np.array([{}]), "not one of real numbers"),
        (np.ones((0, 3)), "no rows"),
    ],
)
def test_refuses_arrays_that_are_no_tables(bifid, tmp_path, values, message):
    np.save(tmp_path / "a.npy", values)
    assert message in refusal(bifid, "a.npy")


@pytest.mark.parametrize(
    ("shape", "in_npy", "in_hdf5"),
    [
        ((10**12, 20), "limit of 10000000 rows", "limit of 10000000 rows"),
        ((10**6, 10**4), "limit of 100000000 values", "limit of 100000000 values"),
        ((10**6, 99), "cut short", "no values were ever written"),
    ],
)
def test_refuses_headers_that_claim_a_huge_size(bifid, tmp_path, shape, in_npy, in_hdf5):
    with open(tmp_path / "a.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", shape, "f8", chunks=(10, 10))
    assert in_npy in refusal(bifid, "a.npy")
    assert in_hdf5 in refusal(bifid, "a.h5")


@pytest.mark.parametrize(
    ("piece", "count", "message"),
    [
        ("1", 10_000_001, "line 1: the line is over the limit"),
        ("1.5,", 1_000_000, "limit of 100000 columns"),
        ("1\n", 10_000_001, "limit of 10000000 rows"),
    ],
)
def test_refuses_text_past_the_limits(bifid, tmp_path, piece, count, message):
    (tmp_path / "t.csv").write_text(piece * count)
    assert message in refusal(bifid, "t.csv")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("--network.hidden=100000", "from 1 to 2048"),
        ("--network.hidden=" + ",".join(["2048"] * 50), "the limit is 10000000"),
        ("--data.n_high=4000", "the limit is 3000"),
    ],
    ids=["units", "parameters", "gp_rows"],
)
def test_refuses_models_past_the_limits(bifid, tmp_path, setting, message):
    rows = np.random.default_rng(0).random((5000, 2))
    np.savetxt(tmp_path / "t.txt", rows, header="x y")
    tables = ["--low", "t.txt", "--high", "t.txt", "--outputs", "y", "-o", "r.h5"]
    methods = ["--study.methods=standard", "--study.baselines=gp"]
    assert message in refusal(bifid, *tables, *methods, setting, command="run")
