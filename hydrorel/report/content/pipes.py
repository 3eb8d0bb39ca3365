"""What every page about an earthquake says of the pipes and facilities."""

from pathlib import Path

from hydrorel.network.model import Network
from hydrorel.report import text
from hydrorel.report.content.layers import as_percent, graded, layer
from hydrorel.report.content.parts import Column, Fact, Layer, Table
from hydrorel.report.content.records import Records, chance, column, falling
from hydrorel.report.subject import Subject


def pipes_of(subject: Subject, key: str = "pipes") -> Records:
    return Records.by_id(subject.document[key], subject.network.pipe_ids)


def sizes(network: Network) -> list[Column]:
    units = network.units
    length, diameter = ("m", "mm") if units.metric else ("ft", "in")
    return [
        column(f"Length, {length}", network.length_m / units.length_m),
        column(f"Diameter, {diameter}", network.diameter_m / units.diameter_m, "{:,.4g}".format),
    ]


def damage_chances(pipes: Records) -> list[Column]:
    return [pipes.chances("Leak", "p_leak"), pipes.chances("Break", "p_break")]


def failure_chance(pipes: Records) -> Column:
    return column("Leak or break", (pipes["p_leak"] + pipes["p_break"]).clip(max=1), chance)


def failure_layer(pipes: Records) -> Layer:
    shades = graded(pipes["p_leak"] + pipes["p_break"], as_percent)
    note = "The chance that a pipe leaks or breaks. A long pipe has more length to fail."
    return layer("failure", "Pipe failure probability", "pipe", shades, note)


def likeliest_to_fail(pipes: Records, columns: list[Column]) -> Table:
    order = falling(pipes["p_leak"] + pipes["p_break"])
    return Table("Pipes likeliest to fail", "", [pipes.names("Pipe"), *columns], order, "pipe")


def expected_damage(pipes: Records) -> Fact:
    leaks, breaks = (float(pipes[key].sum()) for key in ("p_leak", "p_break"))
    note = f"of {len(pipes.rows):,}, on average; {text.number(breaks)} of them broken"
    return Fact("Pipes damaged", text.number(leaks + breaks), note)


def facility_table(subject: Subject) -> Table:
    facilities = Records.by_id(subject.document.get("facilities", {}))
    columns = [
        facilities.names("Facility"),
        facilities.numbers("PGA, g", "pga_g"),
        facilities.chances("Fails", "p_fail"),
    ]
    return Table("Tanks and pumps", "", columns, falling(facilities["p_fail"]))


def after_earthquake(subject: Subject) -> str:
    """As in "After a magnitude 7 earthquake". Only what was given is said: the assumptions have the rest."""
    given = {name: value for name, value in subject.arguments.items() if value is not None}
    if "pipes" in given and not given.keys() & {"magnitude", "shakemap"}:
        return "With the damage given"
    if given.get("magnitude") == "uncertain":
        return "After an earthquake of uncertain magnitude"
    if "magnitude" in given:
        away = f" {given['distance']:g} km away" if "distance" in given and "pipes" not in given else ""
        return f"After a magnitude {given['magnitude']:g} earthquake{away}"
    if "shakemap" in given:
        return f"After the earthquake in {Path(given['shakemap']).name}"
    if "pgv" in given:
        return f"After shaking of {given['pgv']:g} cm/s"
    return (
        f"At {given['repair_rate']:g} repairs per km" if "repair_rate" in given else "With the damage given"
    )
