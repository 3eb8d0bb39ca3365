"""The page of what an earthquake does to each pipe and facility."""

from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.estimates import INPUTS
from hydrorel.report.content.layers import as_percent, graded, layer
from hydrorel.report.content.network import length_fact
from hydrorel.report.content.parts import Column, Content, Fact
from hydrorel.report.content.records import NONE
from hydrorel.report.subject import Subject
from hydrorel.report.text import count, number

_SHAKING = {
    "distance_km": "Distance, km",
    "pgv_cms": "PGV, cm/s",
    "pga_g": "PGA, g",
    "repair_rate_per_km": "Repairs per km",
}


def hazard_page(subject: Subject) -> Content:
    document, pipes = subject.document, about_pipes.pipes_of(subject)
    leaks, breaks, repairs = (number(document[f"expected_{kind}"]) for kind in ("leaks", "breaks", "repairs"))
    materials = [row["material"] or NONE for row in pipes.rows]
    ground_columns, ground_layers = [], []
    if pipes.has("p_ground_failure"):
        ground_columns = [
            pipes.chances("Ground fails", "p_ground_failure"),
            pipes.numbers("and moves, cm", "pgd_cm"),
        ]
        shades = graded(pipes["p_ground_failure"], as_percent)
        note = "The chance that the ground fails at a place along the pipe."
        ground_layers = [layer("ground_failure", "Ground failure", "pipe", shades, note)]
    columns = [
        *([Column("Material", materials)] if pipes.has("material") else []),
        *about_pipes.sizes(subject.network),
        *(pipes.numbers(title, key) for key, title in _SHAKING.items() if pipes.has(key)),
        *ground_columns,
        *about_pipes.damage_chances(pipes),
    ]
    return Content(
        title="Damage to pipes in an earthquake",
        answer=f"{about_pipes.after_earthquake(subject)}, the network has on average {leaks} leaks and "
        f"{breaks} breaks in its {count(len(pipes.rows), 'pipe')}.",
        caveat=f"These are averages, with no sampling error. {INPUTS}",
        facts=[
            Fact("Leaks", leaks, "on average"),
            Fact("Breaks", breaks, "on average"),
            Fact("Repairs", repairs, "a pipe can need several"),
            length_fact(subject),
        ],
        layers=[
            about_pipes.failure_layer(pipes),
            layer("repair_rate", "Repairs per km", "pipe", graded(pipes["repair_rate_per_km"])),
            layer("pgv", "Peak ground velocity, cm/s", "pipe", graded(pipes["pgv_cms"]), "The median."),
            *ground_layers,
        ],
        details={"pipe": columns},
        tables=[about_pipes.likeliest_to_fail(pipes, columns), about_pipes.facility_table(subject)],
    )
