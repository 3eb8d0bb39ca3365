"""Tables as spreadsheets save them give the clean file's values."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from models import town

from hydrorel import InputError
from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.network.reading.reader import read_network

CLEAN = "pipe,distance_km,p_leak\n007,3.5,\nRue_Hébert,,0.25\n7,12,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def network(write):
    return read_network(write(town(P1="007", P2="7", P3="Rue_Hébert")))


def assert_clean(table):
    assert np.array_equal(table.numbers["distance_km"][:4], [3.5, 12, np.nan, np.nan], equal_nan=True)
    assert np.array_equal(table.numbers["p_leak"][:4], [np.nan, np.nan, 0.25, np.nan], equal_nan=True)


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "ms-dos": CLEAN.encode("cp850"),
    "macintosh": CLEAN.replace("\n", "\r").encode("mac-roman"),
    "semicolons and decimal commas": SEMICOLONS,
    "separator line": "sep=;\r\n" + SEMICOLONS,
    "quoted decimal commas": CLEAN.replace("3.5", '"3,5"').replace("0.25", '"0,25"'),
    "headings": CLEAN.replace("pipe,distance_km,p_leak", " Pipe , Distance (km), P LEAK"),
    "title and empty rows": "Pipes, by the survey of May\n,,\n" + CLEAN.replace("\n", "\r\n\r\n,,\r\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "percent": CLEAN.replace("0.25", "25%"),
}


@pytest.mark.parametrize("form", FORMS)
def test_csv_forms(write, network, form):
    table = read_pipe_table(write(FORMS[form], ".csv"), network)
    assert_clean(table)
    assert table.warnings == []


def test_xlsx(tmp_path, network):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Survey"],
        [],
        ["Pipe", "distance_km", "p_leak"],
        ["007", 3.5],
        ["Rue_Hébert", None, 0.25],
        [7, 12],
    ):
        sheet.append(row)
    book.save(tmp_path / "pipes.xlsx")
    table = read_pipe_table(tmp_path / "pipes.xlsx", network)
    assert_clean(table)
    assert "sheet 'Data' is read" in table.warnings[0]
    sheet["B4"] = "=1+1"
    book.save(tmp_path / "pipes.xlsx")
    with pytest.raises(InputError, match="formula in B4 has no saved result"):
        read_pipe_table(tmp_path / "pipes.xlsx", network)


def test_a_unit_with_a_slash(write, network):
    assert read_pipe_table(write("pipe,PGV (cm/s)\n007,30\n", ".csv"), network).numbers["pgv_cms"][0] == 30


def test_dataframes(write, network):
    frame = pd.read_csv(write(CLEAN, ".csv"), dtype={"pipe": str})
    assert_clean(read_pipe_table(frame, network))
    assert_clean(read_pipe_table(frame.set_index("pipe"), network))


def test_another_column_is_named_in_a_warning(write, network):
    table = read_pipe_table(write("pipe,street,distance_km\n7,High Street,4\n", ".csv"), network)
    assert "not used: street" in table.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("pipe,distance_km\nP44,3\n", "row 2: .*no pipe 'P44'. Did you mean 'P4'"),
        ("pipe,distance_km\nP4,3\n\nP4,5\n", "row 4: pipe 'P4' is in row 2 too"),
        ("pipe,distnace_km\nP4,3\n", "'distnace_km'. Did you mean 'distance_km'"),
        ("pipe,distance_m\nP4,3\n", "Did you mean 'distance_km'.*unit"),
        ("pipes,distance_km\nP4,3\n", "no column 'pipe'. Rename 'pipes'"),
        ("pipe,p_leak,P_Leak\nP4,0,0\n", "twice"),
        ("pipe,distance_km\nP4,3,5\n", "under no heading"),
        ('pipe,distance_km\nP4,"1,250"\n', "two ways"),
        ("pipe;distance_km\nP4;1,5\nP5;1.250\n", "mixes commas"),
        ("pipe;cost\nP4;1.200\n", "two ways"),
        ("pipe,distance_km\nP4,-3\n", "from 0 to 20000"),
        ("pipe,distance_km\nP4,nan\n", "not 'nan'"),
        ("pipe,p_leak\nP4,25\n", "from 0 to 1"),
        ("pipe,p_leak,p_break\nP4,0.7,0.4\n", "more than 1"),
        ("pipe,distance_km\n,3\n", "names no pipe"),
        ("pipe,distance_km\n", "no values"),
        ("", "is empty"),
        ("pipe,p_break (%)\nP4,0.5\n", "Did you mean 'p_break'.*unit"),
        ("pipe,P ground failure %\nP4,1\n", "Did you mean 'p_ground_failure'"),
        ("pipe,PGA (%g)\nP4,4\n", "Did you mean 'pga_g'"),
        ("pipe,repair_rate_per_km\nP4,1e308\n", "from 0 to 1000"),
        (
            "pipe,material\nP4,Ductil Iron\n",
            "row 2: the material 'Ductil Iron' is unknown. Did you mean 'ductile iron'",
        ),
        ("pipe,ground\nP4,swamp\n", "'swamp' is unknown. Give one of narrow valley"),
        ("pipe,pga_g\nP4,35\n", "from 0 to 5"),
    ],
)
def test_a_fault_is_named(write, network, content, message):
    with pytest.raises(InputError, match=message):
        read_pipe_table(write(content, ".csv"), network)
