"""An evaluator whose exact answers brute force can give. A restarted worker imports it, so it stays light."""

import os
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.reliability.evaluator import Evaluation


@dataclass(frozen=True)
class Chain:
    """Performance falls by a factor for each step of each component's damage. Column 1 counts the steps."""

    size: int
    states: int = 3
    unsolved_if: tuple = ()  # the components that, all damaged, leave a state unsolved
    fatal_if: tuple = ()  # likewise, to kill the process

    @cached_property
    def log_factors(self):
        return np.log(np.linspace(0.5, 0.95, self.size))

    def performance(self, states):
        return np.exp((self.log_factors * states).sum(axis=-1))

    def evaluate(self, states):
        def all_damaged(components):
            return states[:, list(components)].all(axis=1) & bool(components)

        if all_damaged(self.fatal_if).any():
            os._exit(70)
        values = np.column_stack([self.performance(states), states.sum(axis=1)])
        return Evaluation(values, ~all_damaged(self.unsolved_if))

    def limits(self):
        return np.zeros(2), np.array([1, np.inf])

    def scales(self):
        return np.ones(2)

    def severity(self):
        return np.outer(np.linspace(1, 0.1, self.size), np.arange(self.states))
