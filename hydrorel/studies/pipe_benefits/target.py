"""The service that a ranking or a retrofit is to raise: all demand, weighted demand or one node's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.earthquake.notes import Notes, named
from hydrorel.errors import InputError
from hydrorel.hydraulics.neighbours import evaluate_from_first
from hydrorel.network.model import Network
from hydrorel.network.node_table import read_node_table
from hydrorel.reliability.batch import Job
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.studies.common.recording import SERVICE, HydraulicRecording
from hydrorel.tables.cells import Table
from hydrorel.tables.rows import unused_columns


def node_weights(
    network: Network, nodes: "Table | None", node: str | None, notes: Notes, columns: object = None
) -> tuple[Floats, str]:
    """Each junction's weight, and the target in words."""
    weights = network.consumers.astype(float)
    if node is not None and nodes is not None:
        raise InputError("--node and --nodes each set the target. Give one of them.")
    if node is not None:
        weights *= np.arange(len(weights)) == network.junction_index(str(node))
        if not weights.any():
            raise InputError(f"The junction {str(node)!r} has no demand at this --time. Name one that has.")
        return weights, f"the demand of node {node}"
    table = read_node_table(nodes, network, columns)
    notes.warnings.extend(table.warnings)
    notes.warnings.extend(unused_columns(table.name, [c for c in table.filled_columns if c != "weight"]))
    given = ~np.isnan(table.numbers["weight"])
    if not given.any():
        return weights, "the demand"
    idle = given & ~np.pad(network.consumers, (0, len(given) - len(weights)))
    if idle.any():
        notes.warnings.append(
            f"{table.name}: the weight of {named(network.node_ids, idle)} has no effect, for lack of demand."
        )
    weights *= np.where(given, table.numbers["weight"], 1)[: len(weights)]
    if not weights.any():
        raise InputError(f"{table.name} gives every node with demand a weight of 0. Give some node more.")
    notes.assumptions.append(
        f"A node counts by its demand times its weight in {table.name}, or 1 if it has none."
    )
    return weights, "the weighted demand"


@dataclass(frozen=True, eq=False)
class Service:
    """An evaluator of one column, and its recording: a store then keeps the deliveries alone."""

    hydraulics: HydraulicRecording
    weights: Floats
    from_first: bool = False  # whether a batch's states start from the solution of its first

    @cached_property
    def job(self) -> Job:
        return Job(self.hydraulics.evaluator, self.hydraulics.intact, self.hydraulics.columns(SERVICE))

    @property
    def quick(self) -> bool:
        return self.hydraulics.evaluator.quick

    def of(self, whole_rows: Floats) -> Floats:
        """From the hydraulic evaluator's values."""
        return self.values(whole_rows[:, self.job.watched_columns])[:, 0]

    def keys(self, states: States) -> list[bytes]:
        return self.hydraulics.keys(states)

    def values(self, rows: Floats) -> Floats:
        """At an hour when the target has no demand, it lacks nothing."""
        demand = np.maximum(self.hydraulics.demands_m3s(rows), 0)
        # In one memory order, or a sum's last bit would depend on where the rows came from.
        delivered = np.maximum(np.ascontiguousarray(rows[:, -len(self.weights) :]), 0)
        met, unmet = ((part * self.weights).sum(axis=1) for part in (delivered, demand - delivered))
        return np.asarray(np.divide(met, met + unmet, out=np.ones(len(rows)), where=met + unmet > 0))[:, None]

    def evaluate(self, states: States) -> Evaluation:
        evaluator = self.hydraulics.evaluator
        whole = evaluate_from_first(evaluator, states) if self.from_first else evaluator.evaluate(states)
        rows = whole.values.take(self.job.watched_columns, axis=1)
        rows[~whole.solved] = 0
        return Evaluation(self.values(rows), whole.solved, whole.referred)

    def limits(self) -> tuple[Floats, Floats]:
        return np.zeros(1), np.ones(1)

    def scales(self) -> Floats:
        return np.zeros(1)

    def severity(self) -> Floats:
        return self.hydraulics.evaluator.severity()
