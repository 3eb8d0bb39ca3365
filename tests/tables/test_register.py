"""A utility's register, as its GIS exports it, gives the values that were typed into it."""

import csv
import datetime
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from gis import FORMATS, save_layer
from hypothesis import given
from hypothesis import strategies as st
from models import TOWN, town

import hydrorel
from hydrorel import InputError
from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.earthquake.register import Register
from hydrorel.network.reading.reader import read_network
from hydrorel.options.earthquake import MATERIAL_CODES
from hydrorel.options.headings import COLUMNS
from hydrorel.tables.years import Year

REGISTER = {
    "ASSET_ID": ["P1", "P2", "X9", "P3", "P4"],
    "MAT": ["SPUN", "uPVC", "CI", "UNK", "st"],
    "LAID": ["1931-05-02", "12/31/1988", "1902", "9999", "1962"],
    "REPL_COST": ["$12,500.00", "$900", "$1", "", "$1,250,000"],
}
OPTIONS = {
    "columns": "pipe=ASSET_ID,material=MAT,year=LAID,cost=REPL_COST",
    "materials": "SPUN=cast-iron",
    "skip_unmatched": True,
}
FLAGS = "--columns", OPTIONS["columns"], "--materials", OPTIONS["materials"]


@pytest.fixture(scope="module")
def network():
    return read_network(TOWN)


def saved(folder, ending, columns=REGISTER):
    path, rows = folder / f"register{ending}", [list(columns), *zip(*columns.values(), strict=True)]
    if ending == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    elif ending == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        save_layer(path, columns)
    return path


def column(network, name, cells, delimiter=","):
    """Of the first pipes."""
    table = pd.DataFrame({"pipe": network.pipe_ids[: len(cells)], name: cells})
    return table.to_csv(index=False, sep=delimiter)


def same(values, expected):
    return np.array_equal(values[: len(expected)], np.array(expected, float), equal_nan=True)


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".dbf", *FORMATS])
def test_every_format_gives_the_same_values(tmp_path, network, ending):
    table = read_pipe_table(saved(tmp_path, ending), network, Register(**OPTIONS))
    assert table.words["material"][:5] == ["cast iron", "PVC", "", "steel", ""]
    assert same(table.numbers["year"], [1931, 1988, None, 1962, None])
    assert same(table.numbers["cost"], [12_500, 900, None, 1_250_000, None])
    assert (table.currency, table.unmatched) == ("$", ["X9"])
    assert "skipped 1 row that the model lacks (X9)" in table.warnings[0]


@pytest.mark.parametrize("ending", FORMATS)
def test_a_layers_own_dates_and_numbers(tmp_path, write, ending):
    network = read_network(write(town(P1="101", P2="102")))
    columns = {
        "pipe": np.array([101.0, 102.0]),
        "year": np.array(["1931-05-02", "NaT"], "datetime64[D]"),
        "cost": np.array([1.25, np.nan]),
    }
    table = read_pipe_table(saved(tmp_path, ending, columns), network)
    assert same(table.numbers["year"], [1931, None])
    assert same(table.numbers["cost"], [1.25, None])


def test_a_table_that_points_to_another_file_is_not_followed(tmp_path, write, network):
    source = f"<SrcDataSource>{saved(tmp_path, '.gpkg', {'pipe': ['P1'], 'cost': ['5']})}</SrcDataSource>"
    text = f'<OGRVRTDataSource><OGRVRTLayer name="register">{source}</OGRVRTLayer></OGRVRTDataSource>'
    for ending in (".vrt", ".gpkg", ".dbf", ".geojson"):
        with pytest.raises(InputError):
            read_pipe_table(write(text, ending), network)


def test_a_workbooks_dates_and_currency(tmp_path, network):
    book = openpyxl.Workbook()
    book.active.append(["pipe", "year", "cost"])
    book.active.append(["P1", datetime.date(1962, 3, 1), 1250.5])
    book.active["C2"].number_format = "#,##0.00 [$€-407]"
    book.save(tmp_path / "pipes.xlsx")
    table = read_pipe_table(tmp_path / "pipes.xlsx", network)
    assert (table.numbers["year"][0], table.numbers["cost"][0], table.currency) == (1962, 1250.5, "€")


@pytest.mark.parametrize(
    ("cells", "delimiter", "costs", "currency"),
    [
        (["12500", "7.5"], ",", [12_500, 7.5], ""),
        (["£1,250", "£80"], ",", [1250, 80], "£"),
        (["1,250", "1,250,000"], ",", [1250, 1_250_000], ""),
        (["1.250 €", "80 €"], ";", [1250, 80], "€"),
        (["1.250,50", "2.000"], ";", [1250.5, 2000], ""),
        (["1 250,5 kr", "12\xa0000 kr"], ";", [1250.5, 12_000], "kr"),
        (["CHF 1'250.50"], ";", [1250.5], "CHF"),
        (["NZ$ 12,000"], ",", [12_000], "NZ$"),
        (["₹12,50,000"], ",", [1_250_000], "₹"),
        (["1.250"], ",", [1.25], ""),
    ],
)
def test_costs(write, network, cells, delimiter, costs, currency):
    table = read_pipe_table(write(column(network, "cost", cells, delimiter), ".csv"), network)
    assert same(table.numbers["cost"], costs)
    assert table.currency == currency
    assert ["'1.250' is read as 1.25" in each for each in table.warnings] == [True] * (cells == ["1.250"])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1,250"], "two ways"),
        (["€1.250"], "two ways"),
        (["KWD 1,250"], "two ways"),
        (["$5", "€5"], r"in \$ \(row 2\) and € \(row 3\)"),
        (["1,250.50", "1.250,50"], "mixes commas"),
        (["$12k"], "not '.12k'"),
        (["1.2 M€"], "not '1.2 M€'"),
        (["-$500"], "not '-.500'"),
        (["($500)"], "at least 0"),
        (["1,25,0"], "not '1,25,0'"),
    ],
)
def test_a_doubtful_cost_is_refused(write, network, cells, message):
    with pytest.raises(InputError, match=message):
        read_pipe_table(write(column(network, "cost", cells), ".csv"), network)


def test_a_registers_cost_of_nothing_gets_a_warning(write, network):
    table = read_pipe_table(write("pipe,cost\nP1,$5\nP2,$0\n", ".csv"), network)
    assert "makes 1 pipe free to replace (P2)" in table.warnings[0]


def test_a_currency_in_the_heading(write, network):
    assert read_pipe_table(write("pipe,Cost (EUR)\nP1,5\n", ".csv"), network).currency == "EUR"


@given(
    cents=st.lists(st.integers(0, 10**11) | st.integers(0, 10**5), min_size=1, max_size=5),
    marks=st.sampled_from([",.", ".,", " ,", "'.", " ."]),
    form=st.sampled_from(["{}", "${}", "{} €", "USD {}"]),
    decimals=st.sampled_from([0, 2]),
    delimiter=st.sampled_from(",;\t"),
)
def test_a_cost_is_read_right_or_called_ambiguous(
    tmp_path_factory, network, cents, marks, form, decimals, delimiter
):
    costs = [each / 10**decimals for each in cents]
    cells = [form.format(f"{cost:,.{decimals}f}".translate(str.maketrans(",.", marks))) for cost in costs]
    path = tmp_path_factory.mktemp("costs") / "costs.csv"
    path.write_text(column(network, "cost", cells, delimiter), "utf-8")
    try:
        table = read_pipe_table(path, network)
        assert same(table.numbers["cost"], costs) or "for thousands" in " ".join(table.warnings)
    except InputError as error:
        assert not decimals
        assert "two ways" in str(error)


@given(
    st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1)),
    st.sampled_from(
        [
            *("%Y", "%Y.0", "%Y-%m-%d", "%Y%m%d", "%Y/%m/%d 00:00:00+00", "%Y-%m-%dT12:30:00.000Z", "%m/%Y"),
            *("%d/%m/%Y", "%m/%d/%Y 12:00:00 AM", "%d.%m.%Y", "%d-%b-%Y", "%B %d, %Y"),
        ]
    ),
)
def test_a_dates_year(date, form):
    assert Year().find(date.strftime(form)) == date.year


@pytest.mark.parametrize("code", ["0", "9999", "UNK", "n/a", "-9999", "9999-12-31", "1899-12-30 00:00:00"])
def test_an_unknown_year(code):
    assert np.isnan(Year().find(code))


@pytest.mark.parametrize(
    ("year", "message"),
    [("01/02/62", "no century"), ("22678", "count of days"), ("1960s", "a year or a date")],
)
def test_a_doubtful_year_is_refused(write, network, year, message):
    with pytest.raises(InputError, match=message):
        read_pipe_table(write(f"pipe,year\nP1,{year}\n", ".csv"), network)


def test_the_usual_codes_need_no_mapping_and_the_users_own_come_first(write, network):
    path = write(column(network, "material", ["CIP", "DIP", "AC", "MDPE", "PCCP", "SP"]), ".csv")
    usual = ["cast iron", "ductile iron", "asbestos cement", "PE", "concrete"]
    assert read_pipe_table(path, network).words["material"][:6] == [*usual, "steel"]
    table = read_pipe_table(path, network, Register(materials={"sp": "CI"}))
    assert table.words["material"][:6] == [*usual, "cast iron"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"columns": None}, "as in --columns pipe=ASSET_ID. Its columns are 'ASSET_ID', 'MAT'"),
        ({"columns": "pipe=ASSETID"}, "no column 'ASSETID', which --columns gives for pipe. Did you mean"),
        ({"columns": "ASSET_ID=pipe"}, "Our name comes first, as in pipe=ASSET_ID"),
        ({"columns": "pipe"}, "must be OURS=YOURS"),
        ({"columns": "pipe=MAT,pipe=ASSET_ID"}, "'pipe' twice"),
        ({"columns": "pipe=LAID,material=MAT,cost=none"}, "no ID of the model under 'LAID'"),
        ({"columns": "pipe=ASSET_ID,year=LAID"}, "add cost=REPL_COST to --columns. If not, cost=none"),
        ({"materials": None}, "row 2: the material 'SPUN' is unknown.*--materials"),
        ({"materials": "SPUN=wood"}, "the material 'wood' is unknown"),
        ({"skip_unmatched": False}, "row 4: .* no pipe 'X9'.*--skip-unmatched"),
    ],
)
def test_a_fault_names_the_option_that_mends_it(tmp_path, network, changes, message):
    with pytest.raises(InputError, match=message):
        read_pipe_table(saved(tmp_path, ".csv"), network, Register(**OPTIONS | changes))


NAMES = st.text("ab ,é=", min_size=1, max_size=5).filter(lambda name: name == name.strip(", "))


@given(st.dictionaries(st.sampled_from(["pipe", "cost", "year"]), NAMES, min_size=1), NAMES)
def test_a_heading_or_a_code_may_hold_any_sign(headings, code):
    assert Register(columns=COLUMNS.convert("columns", headings)).headings == headings
    materials = MATERIAL_CODES.convert("materials", {"X": "DI", code: "PVC"})
    assert Register(materials=materials).material.find(code) == "PVC"


def test_an_id_that_a_spreadsheet_respelt_is_not_skipped(write):
    network = read_network(write(town(P1="007")))
    with pytest.raises(InputError, match=r"no '7'. Did you mean '007'"):
        read_pipe_table(write("pipe,cost\n7,1\nP2,1\n", ".csv"), network, Register(skip_unmatched=True))


def test_one_run_lists_every_problem_on_lines_of_its_own(cli, write):
    rows = ["P1,wood,1960,1", "P2,wood,62,1", "P2,CI,1960,free", *(f"X\x1b{k},CI,1960,1" for k in range(5))]
    code, _, errors = cli(
        "hazard", TOWN, "--pipes", write("\n".join(["pipe,material,year,cost", *rows]), ".csv")
    )
    lines = errors.splitlines()
    assert code == 2
    assert lines[0].endswith("has 10 problems.")
    assert [line.split(". ")[0].removesuffix(".") for line in lines if line.startswith("- ")] == [
        "- IDs that come twice: 1 row",
        "- IDs that the model lacks: 5 rows",
        "- Unknown words for 'material': 2 rows",
        "- Values that cannot be read for 'year': 1 row",
        "- Values that cannot be read for 'cost': 1 row",
    ]
    assert "    rows 2, 3: the material 'wood' is unknown." in lines
    assert "    and 2 more" in lines
    assert "\x1b" not in errors


@pytest.fixture
def sized(write):
    """Pipes of 100, 200, 300 and 400 m."""
    pipes = [f"P{k} R J {100 * k} {mm} 120" for k, mm in enumerate((100, 120, 152.4, 300), start=1)]
    return write("\n".join(["[OPTIONS]\nUnits LPS\n[RESERVOIRS]\nR 50\n[JUNCTIONS]\nJ 0 1\n[PIPES]", *pipes]))


def test_unit_costs_fill_in_by_the_next_diameter_up(write, sized):
    unit_costs = write("diameter_mm,cost_per_m\n150,€200\n100,€100\n300,€500\n", ".csv")
    pipes = write("pipe,cost\nP4,77\n", ".csv")
    table = read_pipe_table(pipes, read_network(sized), Register(unit_costs=unit_costs))
    assert table.numbers["cost"].tolist() == [100 * 100, 200 * 200, 300 * 200, 77]
    assert table.currency == "€"
    assert "next larger: 1 pipe" in table.assumptions[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("100,5\n200,6", "ends at 200 mm, which leaves out 1 pipe"),
        ("12,5\n24,6", "in inches"),
        ("300,5\n300.0,6", "another cost"),
        ("300,€5", "one currency"),
        ("300,", "holds no values|nothing under 'cost_per_m'"),
    ],
)
def test_faulty_unit_costs(write, sized, rows, message):
    register = Register(unit_costs=write(f"diameter_mm,cost_per_m\n{rows}\n", ".csv"))
    with pytest.raises(InputError, match=message):
        read_pipe_table(write("pipe,cost\nP1,$7\n", ".csv"), read_network(sized), register)


def test_check_gives_the_km_by_material_and_decade_and_what_either_side_lacks(cli, tmp_path, write, sized):
    table = write("pipe,material,year\nP1,CI,1931\nP2,CI,1939\nP3,PVC,UNK\nX9,CI,1900\n", ".csv")
    code, output, errors = cli("check", sized, "--pipes", table, "--out", tmp_path / "out")
    lines = [" ".join(line.split()) for line in output.splitlines()]
    assert code == 0
    for line in (
        "Table only 1 row: X9",
        "Model only 1 pipe: P4",
        "Km laid in cast iron PVC unknown all",
        "1930s 0.300 - - 0.300",
        "unknown - 0.300 0.400 0.700",
    ):
        assert line in lines
    assert "unless given --skip-unmatched" in errors
    document = json.loads(cli("check", sized, "--pipes", table, "--json")[1])
    assert {"material": "cast iron", "decade": 1930, "pipes": 2, "length_m": 300} in document["materials"]
    assert (document["unmatched_rows"], document["unmatched_pipes"]) == (["X9"], ["P4"])


def test_a_study_gives_what_it_does_for_the_table_rewritten_by_hand(cli, tmp_path):
    clean = pd.DataFrame({"pipe": ["P1", "P2", "P4"], "material": ["CI", "PVC", "steel"], "year": 1962})
    expected = hydrorel.hazard(TOWN, pgv=50, pipes=clean).to_dict()["pipes"]
    assert [expected[pipe]["material"] for pipe in ("P1", "P2", "P3")] == ["cast iron", "PVC", None]
    options = "--pgv", 50, "--pipes", saved(tmp_path, ".csv"), *FLAGS, "--skip-unmatched"
    assert (
        json.loads(cli("hazard", TOWN, *options, "--json", "--out", tmp_path / "out")[1])["pipes"] == expected
    )
    assert (
        json.loads(cli("hazard", "--options", tmp_path / "out/options.toml", "--json")[1])["pipes"]
        == expected
    )


def test_the_coverage_curve_takes_a_register_as_no_earthquake(write):
    table = write("ID,Q\nP1,0\nX9,1\n", ".csv")
    options = {"columns": {"pipe": "ID", "capacity_m3s": "Q"}, "skip_unmatched": True, "workers": 1}
    result = hydrorel.maxflow(TOWN, pipes=table, broken=[1], samples=4, **options)
    assert any("skipped 1 row" in warning for warning in result.warnings)
