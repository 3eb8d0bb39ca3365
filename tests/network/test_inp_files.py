"""Any file that EPANET opens has the same hydraulics here. Others are repaired or refused, and told why."""

import conformance
import pytest
from common import shipped
from models import FORMS, REFUSED, TOWN, town

import hydrorel
from hydrorel.network.reading import source
from hydrorel.tables import files

QUICK = ["Net2", "Net3", "Anytown", "Balerma", "BWSN_Network_1", "Richmond_skeleton", "ky3", "L-TOWN"]


def pressures(path, **options):
    return hydrorel.solve(path, **options).nodes.pressure_m.to_numpy()


@pytest.mark.parametrize("path", [*sorted(FORMS.iterdir()), *map(shipped, QUICK)], ids=lambda path: path.stem)
def test_conformance(path):
    finding = conformance.examine(path, states_per_rate=20)
    assert (finding.remarks(), finding.states) == ([], 40)


# Each file that is repaired, and what it means in words that EPANET accepts.
MEANINGS = {
    "demands_multiply_line": town("[OPTIONS]\nDemand Multiplier 1.4"),
    "pump_v1_inline_curve": town(
        "[PUMPS]\nPU1 R1 J1 HEAD C\n[CURVES]\nC 55 40", **{"R1 80": "R1 35", "P1 R1": ";"}
    ),
    "status_valve_active": (REFUSED / "status_valve_active.inp").read_text().replace("V1 Active", ""),
    "dw_zero_roughness": (REFUSED / "dw_zero_roughness.inp").read_text().replace(" 0 0 Open", " 1e-6 0 Open"),
}
REFUSALS = {
    "junction_unconnected": "line 11: 'J7 10 0'.*Connect the node",
    "number_decimal_comma": "line 6: 'J2 22,5 6'.*decimal point",
    "pipe_zero_length": "line 21: 'P3 J2 J3 0 150.*a length",
    "rule_one_line": "line 29: 'RULE A IF.*line of its own",
    "valve_fcv_at_tank": "line 28: 'V1 J4 T1.*Put a junction",
}


@pytest.mark.parametrize(
    "name", [path.stem for path in sorted(REFUSED.iterdir()) if path.stem not in REFUSALS]
)
def test_a_plain_meaning_is_repaired_with_a_warning(name, write):
    path, meant = REFUSED / f"{name}.inp", write(MEANINGS.get(name, town()))
    before = path.read_bytes()
    assert pressures(path) == pytest.approx(pressures(meant), abs=1e-3)
    assert (len(hydrorel.check(path).warnings), hydrorel.check(meant).warnings) == (1, [])
    assert path.read_bytes() == before


def test_a_tag_on_a_deleted_pipe(write):
    result = hydrorel.hazard(write(town("[TAGS]\nLINK P99 CI\nLINK P1 DI")), pgv=40)
    assert result.pipes.repair_rate_per_km["P1"] == pytest.approx(0.3 * result.pipes.repair_rate_per_km["P2"])
    assert "names nothing in the model" in result.warnings[0]


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_names_the_file_the_line_and_the_remedy(name):
    with pytest.raises(hydrorel.InputError, match=f"{name}.inp, {REFUSALS[name]}"):
        hydrorel.check(REFUSED / f"{name}.inp")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "Give an EPANET model"),
        (b"pipe,distance_km\n1,4\n", "Give an EPANET model"),
        (bytes(range(256)) * 4, "not a text file"),
        (town("[DEMNADS]\nJ1 50"), r"Write \[DEMANDS\]"),
        (town("[PIPES]\nP1 J1 J2 10 100 100"), "another ID"),
        (town("[PIPES]\nP9 J1 J99 10 100 100"), "J99.*Define that node"),
    ],
    ids=["empty", "a table", "binary", "misspelt section", "duplicate", "unknown node"],
)
def test_other_refusals(write, content, message):
    with pytest.raises(hydrorel.InputError, match=message):
        hydrorel.check(write(content))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Château", "cp1252"),
        ("Łódź", "cp1250"),
        ("Шлюз", "cp1251"),
        ("节点三", "gbk"),
        ("分岐表", "cp932"),
        ("Ύδρα", "utf-8"),
        ("Ύδρα", "utf-16"),
    ],
)
def test_ids_come_out_as_typed(write, name, encoding):
    result = hydrorel.solve(write(town(J3=name, P3=f"{name}1").encode(encoding)), break_=f"{name}1")
    assert (result.nodes.index[2], result.breaks) == (name, [f"{name}1"])


def test_encoding_settles_what_cannot_be_told(write):
    path = write(town(J3="Ύδρα").encode("cp1253"))
    assert "--encoding" in hydrorel.check(path).warnings[0]
    told = hydrorel.solve(path, encoding="cp1253")
    assert (told.nodes.index[2], told.warnings) == ("Ύδρα", [])
    with pytest.raises(hydrorel.InputError, match="is not utf-8"):
        hydrorel.check(path, encoding="utf-8")


def test_ids_are_strings(write):
    result = hydrorel.solve(write(town(P2="007", P3="7", P4="a,b")), leak="007,7", break_=["a,b"])
    assert (result.leaks, result.breaks) == (["007", "7"], ["a,b"])


def test_a_hydraulics_file_is_neither_read_nor_written(write, tmp_path):
    saved = tmp_path / "saved.hyd"
    saved.write_text("the owner's")
    for mode in ("USE", "SAVE"):
        assert pressures(write(town(f"[OPTIONS]\nHydraulics {mode} {saved}")), time=2) == pytest.approx(
            pressures(TOWN, time=2)
        )
    assert saved.read_text() == "the owner's"


def test_limits(monkeypatch, tmp_path):
    with (tmp_path / "huge.inp").open("wb") as file:
        file.truncate(files.LARGEST_FILE_MB * 10**6 + 1)
    with pytest.raises(hydrorel.InputError, match="over the limit of 200 MB"):
        hydrorel.check(tmp_path / "huge.inp")
    monkeypatch.setattr(source, "MOST_ELEMENTS", 15)
    with pytest.raises(hydrorel.InputError, match="16 nodes and links, over the limit of 15"):
        hydrorel.check(TOWN)


def test_check_reports_the_model(write):
    result = hydrorel.check(write(town(**{"J4 25 5": "J4 65 5", "J6 2150 50": ""})))
    assert (result.pipes, result.junctions, result.tanks, result.nodes_with_coordinates) == (8, 6, 1, 7)
    assert (result.pipe_length_m, result.demand_m3s) == pytest.approx((4450, 0.039))
    assert (result.flow_units, result.headloss) == ("L/s", "H-W")
    assert result.sources == {"R1": "reservoir", "T1": "tank"}
    assert list(result.short_nodes.index) == ["J4"]
    assert "Short of pressure" in str(result)
    assert "at 7 of 8 nodes, in metres" in str(result)
    assert hydrorel.check(FORMS / "coordinates_none.inp").coordinates == "none"
    assert "schematic" in hydrorel.check(shipped("Net1")).coordinates
    assert "Even with no damage" in result.warnings[0]


def test_no_demand_suggests_another_time(write):
    path = write(town("[PATTERNS]\n1 0 1"))
    assert "--time" in hydrorel.check(path).warnings[0]
    with pytest.raises(hydrorel.InputError, match=r"no demand at 0:00.*--time"):
        hydrorel.msr(path, magnitude=7)
    assert hydrorel.solve(path, time=1).serviceability == pytest.approx(1)


def test_a_pressure_driven_file_with_no_required_pressure_is_warned_of(write):
    path = write(town("[OPTIONS]\nDemand Model PDA"))
    assert "only 0.1 m" in hydrorel.check(path).warnings[0]
    assert hydrorel.check(path, required_pressure=20).warnings == []


@pytest.mark.parametrize("option", ["Pressure psi", "Specific Gravity 1.5"])
def test_pressures_that_epanet_22_reads_in_another_way(write, tmp_path, option):
    path = write(town(f"[OPTIONS]\n{option}"))
    assert "in EPANET 2.3" in hydrorel.solve(path, write_inp=tmp_path / "state.inp").warnings[0]
    with pytest.raises(hydrorel.InputError, match="WNTR cannot hold"):
        hydrorel.solve(path, engine="wntr")
