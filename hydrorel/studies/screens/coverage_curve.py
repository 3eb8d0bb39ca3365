"""Ashida's coverage curve: the maximum flow when k pipes, chosen at random, are out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.earthquake.pipe_table import PipeTable
from hydrorel.errors import InputError
from hydrorel.network.geography import crs_warnings
from hydrorel.network.model import Network
from hydrorel.network.node_table import NodeTable
from hydrorel.options.types import Numbers
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.workers.processes import Workers
from hydrorel.report import text
from hydrorel.report.content.parts import Content
from hydrorel.report.progress import progress_bar
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, count
from hydrorel.screens.chances import Subsets
from hydrorel.screens.graph import in_id_order
from hydrorel.studies.common.cdfs import thin
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.ids import listed
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.service_figures import Figures
from hydrorel.studies.common.weighed_result import unsolved_warnings
from hydrorel.studies.screens.result import (
    Screened,
    by_region,
    limit_warnings,
    region_table,
    screened,
    supply_case_table,
)
from hydrorel.studies.screens.setting import Screen, ScreenSettings, set_up
from hydrorel.studies.screens.summary import coverage_summary
from hydrorel.tables.rows import unused_columns

_DEFAULT_FRACTIONS = [percent / 100 for percent in range(5, 95, 5)]
# An earthquake seldom takes out 5% of a town's pipes, so the usual curve also has these counts below that.
_LIGHT_DAMAGE = [digit * 10**power for power in range(5) for digit in (1, 2, 5)]
_QUARTILES = {"q25": 0.25, "median": 0.5, "q75": 0.75}
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class SupplyCase:
    supply_m3s: float
    intact: float
    curve: pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class CoverageResult(Screened):
    """The share of the demand that the maximum flow covers, by the number of pipes that are out.

    `pipes` and `nodes` hold the figures at one point of the curve, `detail_broken`.
    """

    elements: str
    element_count: int
    samples: int
    seed: int
    states_solved: int
    intact: float
    curve: pd.DataFrame
    regions: pd.DataFrame
    supply_cases: dict[str, SupplyCase]
    detail_broken: int

    _CSV_TABLES = ("coverage", "pipes", "nodes")

    @property
    def coverage(self) -> pd.DataFrame:
        """Every curve in one flat table. The usual supply, and the whole network, have an empty name."""
        rows: list[dict[Any, Any]] = []
        for case, curve in {
            "": self.curve,
            **{name: c.curve for name, c in self.supply_cases.items()},
        }.items():
            for point in curve.drop(columns="cdf").to_dict("records"):
                means, errors = point.pop("regions"), point.pop("regions_standard_error")
                rows.append({"case": case, "region": "", **point})
                place = {
                    "case": case,
                    **{key: point[key] for key in ("broken", "fraction", "exact", "states")},
                }
                rows += [{**place, "region": r, "mean": means[r], "standard_error": errors[r]} for r in means]
        return pd.DataFrame(rows).set_index(["case", "region", "broken"])

    def __str__(self) -> str:
        return coverage_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        return f"coverage curve from {count(self.states_solved, 'state')}"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.screens.page import screen_page

        return screen_page(subject)


@dataclass(frozen=True)
class CurveOptions:
    broken: Numbers
    fractions: Numbers
    elements: str
    samples: int
    seed: int

    def sizes(self, count: int) -> list[int]:
        """How many of the elements are out at each point."""
        sizes = self._asked_sizes(count)
        if self.broken is None and self.fractions is None:
            return [size for size in _LIGHT_DAMAGE if size < sizes[0]] + sizes
        return sizes

    def detail_size(self, count: int) -> int:
        """The point that is described pipe by pipe. Under the lightest damage, few are ever seen out."""
        return next(filter(None, self._asked_sizes(count)), 0)

    def _asked_sizes(self, count: int) -> list[int]:
        if self.broken is not None:
            sizes = _numbers(self.broken)
            if not sizes or not all(0 <= size <= count and size.is_integer() for size in sizes):
                raise InputError(
                    f"--broken takes whole numbers from 0 to the model's {count:,} {self.elements}, not "
                    f"{self.broken!r}. For shares of them, use --fractions."
                )
            return sorted(set(map(int, sizes)))
        shares = _DEFAULT_FRACTIONS if self.fractions is None else _numbers(self.fractions, percent=True)
        if not shares or not all(0 <= share <= 1 for share in shares):
            raise InputError(f"--fractions takes shares from 0 to 1, as 0.05 or 5%, not {self.fractions!r}.")
        whole = {share: math.floor(share * count + 0.5 + _ROUNDING) for share in shares}
        if self.fractions is not None and (tiny := [s for s, size in whole.items() if s and not size]):
            raise InputError(
                f"--fractions {tiny[0]:g} is less than half of one of the model's {count:,} "
                f"{self.elements}, so none would be out. Give a larger share, or use --broken."
            )
        return sorted(set(whole.values()))


def coverage_curve(
    request: Request,
    network: Network,
    options: ScreenSettings,
    curve: CurveOptions,
    pipes: PipeTable,
    nodes: NodeTable,
    *,
    computing: Computing,
    progress: bool,
) -> CoverageResult:
    of_pipes = curve.elements == "pipes"
    ids = network.pipe_ids if of_pipes else network.junction_ids
    if not ids:
        raise InputError(f"{network.name} has no {curve.elements}, so none can be taken out.")
    sizes, about_crs = curve.sizes(len(ids)), crs_warnings(network, request.arguments.get("crs"))
    screen = set_up(network, options, pipes, nodes, (), np.arange(0 if of_pipes else len(ids)))
    evaluator = screen.evaluator
    candidates = in_id_order(ids) + (0 if of_pipes else len(network.pipe_ids))
    subsets = [Subsets(evaluator.components, candidates, size) for size in sizes]
    cases = evaluator.columns["supply_cases"]
    columns = [0, *range(cases.start, cases.stop, 1 + len(evaluator.regions))]
    with computing.workers() as crew, progress_bar(progress) as advance:
        analyses = _analyse_each(screen, subsets, curve, columns, crew, advance)

    curves = [
        pd.DataFrame(
            _point(screen, each, analysis, c) for each, analysis in zip(subsets, analyses, strict=True)
        )
        for c in columns
    ]
    detail = sizes.index(curve.detail_size(len(ids)))
    figures = Figures(evaluator, screen.intact, analyses[detail].statistics)
    case_table = supply_case_table(evaluator, figures)
    lost = "lose no water" if of_pipes else "take their links and their demand with them"
    return CoverageResult(
        **screened(options.screen, screen, figures, {}),
        assumptions=[
            f"All {text.count(len(ids), curve.elements[:-1])} are equally likely to be out, whatever their "
            f"size. Those that are out {lost}. Nothing else fails.",
            *screen.notes.assumptions,
        ],
        warnings=[
            *screen.notes.warnings,
            *limit_warnings(options, figures, f"with {sizes[detail]:,} out "),
            *pipes.warnings,
            *about_crs,
            *unused_columns(pipes.name, pipes.filled_damage_columns),
            *unused_columns(
                nodes.name, [column for column in nodes.filled_columns if column in ("p_fail", "weight")]
            ),
            *(
                warning
                for analysis in analyses
                for warning in unsolved_warnings(lambda s: text.damage(evaluator.describe(s), 10), analysis)
            ),
        ],
        elements=curve.elements,
        element_count=len(ids),
        samples=curve.samples,
        seed=curve.seed,
        states_solved=sum(analysis.statistics.states_solved for analysis in analyses),
        intact=float(screen.intact[0]),
        curve=curves[0],
        regions=region_table(evaluator, figures, ("intact",)),
        supply_cases={
            name: SupplyCase(supply, intact, points)
            for name, supply, intact, points in zip(
                case_table.index, case_table.supply_m3s, case_table.intact, curves[1:], strict=True
            )
        },
        detail_broken=sizes[detail],
        _request=request,
    )


def _analyse_each(
    screen: Screen,
    subsets: Sequence[Subsets],
    curve: CurveOptions,
    watch: list[int],
    workers: Workers,
    progress: Progress,
) -> list[Analysis]:
    counts = [min(each.marginal.state_count, curve.samples) for each in subsets]
    analyses: list[Analysis] = []

    def advance(done: int, planned: int) -> None:
        progress(sum(counts[: len(analyses)]) + done, sum(counts))

    for each in subsets:
        method = "bnb" if each.marginal.state_count <= curve.samples else "mc"
        plan = SamplingPlan(
            method, tolerance=0, max_states=curve.samples, target_probability=1, seed=curve.seed
        )
        analyses.append(
            analyse(
                each, screen.evaluator, screen.intact, plan, watch=watch, workers=workers, progress=advance
            )
        )
    return analyses


def _point(screen: Screen, subsets: Subsets, analysis: Analysis, column: int) -> dict[str, Any]:
    """`column` holds the coverage of the whole network, and those of the regions follow it."""
    statistics, evaluator = analysis.statistics, screen.evaluator
    regions = slice(column + 1, column + 1 + len(evaluator.regions))
    values, below = analysis.cdf(column)
    # Where the CDF meets a level exactly, the quantile lies midway to the next value.
    quartiles = {
        name: values[np.searchsorted(below, [level - _ROUNDING, level + _ROUNDING])].mean()
        for name, level in _QUARTILES.items()
    }
    connected = evaluator.columns["connected"].start
    connectivity = {
        "connected_mean": statistics.mean[connected],
        "connected_standard_error": statistics.standard_error[connected],
    }
    return {
        "broken": subsets.size,
        "fraction": subsets.size / len(subsets.candidates),
        "exact": statistics.states_enumerated > 0,
        "states": statistics.states_solved,
        "mean": statistics.mean[column],
        "standard_error": statistics.standard_error[column],
        "std": statistics.std[column],
        "min": values[0],
        **quartiles,
        "max": values[-1],
        # Connectivity is traced from the usual sources alone.
        **({} if column else connectivity),
        "regions": by_region(evaluator, statistics.mean[regions]),
        "regions_standard_error": by_region(evaluator, statistics.standard_error[regions]),
        "cdf": thin(pd.Series(below, pd.Index(values, name="coverage"), name="probability")),
    }


def _numbers(given: Numbers, percent: bool = False) -> list[float]:
    """Empty if any is no number."""
    try:
        texts = listed(given, ())  # type: ignore[arg-type]
        return [float(t[:-1]) / 100 if percent and t.endswith("%") else float(t) for t in texts]
    except ValueError:
        return []
