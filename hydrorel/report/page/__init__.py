"""report.html: one file, which needs no network."""

import base64
import hashlib
import json
import math
from collections.abc import Sequence
from importlib.resources import files
from pathlib import PurePath
from typing import Any

import jinja2
from markupsafe import Markup, escape

from hydrorel.network.inp_text import split_lines
from hydrorel.report import repeat
from hydrorel.report.content import plain
from hydrorel.report.content.parts import Column
from hydrorel.report.page.live_map import bokeh_script, map_data
from hydrorel.report.page.pictures import chart_picture, map_picture
from hydrorel.report.sketch import Sketch
from hydrorel.report.subject import Subject
from hydrorel.report.text import printable
from hydrorel.tables.encodings import can_decode, guess_encoding

_ROWS_KEPT, _ROWS_SHOWN, _MAPS_PRINTED = 200, 10, 2


def as_html(subject: Subject, file_names: Sequence[str], manifest: str) -> bytes:
    content, document = subject.content, subject.document
    scripts, drawn = [_asset("tables.js")], {}
    if content.layers:
        sketch, node_ids = Sketch.of(subject), subject.network.node_ids
        scripts += [bokeh_script(), _asset("map.js")]
        drawn = {
            "sketch": sketch,
            "map_data": _as_script_data(map_data(sketch, content, node_ids)),
            "printed_maps": [
                (layer, map_picture(sketch, layer, node_ids)) for layer in content.layers[:_MAPS_PRINTED]
            ],
        }
    command = repeat.command_line(subject.command, subject.arguments)
    warnings = [*document["warnings"], *content.cautions]
    plain_warnings, technical_warnings = plain.warnings(warnings, [document["model"], *subject.hashes])
    page = _template().render(
        content=content,
        document=document,
        warnings=warnings,
        plain_warnings=plain_warnings,
        technical_warnings=technical_warnings,
        name=PurePath(document["model"]).name,
        model_title=_title(subject.network.text) if subject.water else "",
        charts=[(chart, chart_picture(chart)) for chart in content.charts],
        command=command or repeat.python_call(subject.command, subject.arguments),
        is_command=command is not None,
        seed=subject.arguments.get("seed"),
        hashes=_hashes(subject),
        versions=repeat.versions(),
        file_names=file_names,
        manifest=manifest,
        is_water=subject.water is not None,
        rows_kept=_ROWS_KEPT,
        rows_shown=_ROWS_SHOWN,
        style=Markup(_asset("report.css")),
        scripts=list(map(Markup, scripts)),
        script_hashes=Markup(" ".join(map(_script_hash, scripts))),
        **drawn,
    )
    return page.encode()


def _asset(name: str) -> str:
    return files(__name__).joinpath("assets", name).read_text("utf-8")


def _template() -> jinja2.Template:
    def as_text(value: Any) -> Any:
        """Only what this module marks is markup. A control character must not reorder the text around it."""
        return value if isinstance(value, Markup) else escape(printable(str(value)))

    environment = jinja2.Environment(
        autoescape=True,
        finalize=as_text,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.from_string(_asset("report.html"), {"sort_value": _sort_value})


def _sort_value(column: Column, row: int) -> str:
    assert column.values is not None
    return f"{column.values[row]:.9g}" if math.isfinite(column.values[row]) else ""


def _as_script_data(data: Any) -> Markup:
    """With no "<" in it, no ID can end the script element."""
    return Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"))


def _script_hash(script: str) -> str:
    """The page's policy lets the browser run these scripts and no others."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _hashes(subject: Subject) -> dict[str, str]:
    """A model that is not a file is known by the text that EPANET was given."""
    name = subject.document["model"]
    if subject.water is None or name in subject.hashes:
        return dict(sorted(subject.hashes.items(), key=lambda item: item[0] != name))
    return {f"{name}, as given to EPANET": hashlib.sha256(subject.water.text).hexdigest(), **subject.hashes}


def _title(text: bytes) -> str:
    lines = (line for line in split_lines(text[:10_000]) if line.section == b"[TITLE]" and line.element)
    title = next((line.text.strip() for line in lines), b"")
    encoding = "utf-8" if can_decode(title, "utf-8") else guess_encoding([title], text)
    return " ".join(title.decode(encoding, "replace").split())[:200]
