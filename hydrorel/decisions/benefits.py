"""What strengthening one component adds to the expected performance, from paired solves.

    benefit(i) = sum over kinds of damage k of  (P(i has k) - P(i has k when strengthened))
                                                * E[performance with i sound - performance with i at k]

The expectation runs over the damage to all other components. Both solves of a pair share that damage, so
it cancels, and a rare break is tried as often as it matters, not as often as it occurs.

Where a candidate has several components, its benefit is the sum of theirs, each with those before it
strengthened already. A pair tries one of them, at random.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.decisions.backgrounds import Backgrounds, Tilt
from hydrorel.decisions.events import Events
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances

FEWEST_PAIRS = 2
# Every component is tried equally often while that takes no more solves than this.
_EVEN_SOLVES, _EVEN_SHARE_OF_BUDGET, _MOST_EVEN_PAIRS = 24_000, 0.3, 2**13

# Components, and those that are strengthened already as they are tried.
Query = tuple[Ints, Flags]


@dataclass(frozen=True)
class Estimates:
    """A row per component asked for, and a column per kind of damage."""

    parts: Floats
    half_widths: Floats
    unknown: Floats  # what the unsolved pairs could add or take away

    @property
    def mean(self) -> Floats:
        return np.asarray(self.parts.sum(axis=1))

    @property
    def half_width(self) -> Floats:
        """Added, not in quadrature: the kinds share their backgrounds."""
        return np.asarray(self.half_widths.sum(axis=1))


class Benefits:
    def __init__(
        self,
        chances: Mixture | RandomChances,
        memo: Memo,
        strengthening: Strengthening,
        plan: SamplingPlan,
        tilt: Tilt | None = None,
        tried: Flags | None = None,
    ) -> None:
        """A candidate that is not `tried` counts as gaining nothing."""
        self.memo, self._strengthening = memo, strengthening
        split, count = strengthening.split(chances), strengthening.candidates
        severity = strengthening.split_severity(memo.severity)
        self._backgrounds = Backgrounds(split, strengthening, severity, plan.seed, plan.method != "mc", tilt)
        makeup, self._owners = strengthening.makeup, strengthening.makeup.owners(len(split.marginal))
        prevented = strengthening.prevented(split.marginal.probabilities[: makeup.first[-1]])
        if tried is not None:
            prevented *= tried[self._owners[: len(prevented)], None]
            makeup = replace(makeup, shares=makeup.shares * tried[:, None])
        self._events = Events(makeup, prevented, plan.seed)
        self.prevented, self.losses_alone = self._events.total, memo.alone(makeup)
        # The most that each one's damage has been seen to cost.
        self.largest_losses = np.abs(np.nan_to_num(self.losses_alone, nan=1)).max(axis=1)
        self.pairs = np.where(self._events.size != 0, FEWEST_PAIRS, 0)
        self.everyone, self.nothing = np.arange(count), np.zeros(self._owners[-1] + 1, dtype=bool)

        self.estimate(self.everyone, self.nothing)
        most = min(_MOST_EVEN_PAIRS, self._backgrounds.longest)
        while 0 < self.pairs.max() < most and self._affordable(
            min(_EVEN_SOLVES, _EVEN_SHARE_OF_BUDGET * memo.limit)
        ):
            self.pairs *= 2
            self.estimate(self.everyone, self.nothing)

    @property
    def most_pairs(self) -> int:
        return self._backgrounds.longest

    @property
    def if_all_else_holds(self) -> Floats:
        return np.asarray((self.prevented * np.nan_to_num(self.losses_alone)).sum(axis=1))

    def estimate(self, components: Ints, strengthened: Flags) -> Estimates:
        """For one that is strengthened itself, this is what leaving it out would lose."""
        return self._estimate([(components, strengthened)])

    def gain(self, old: Flags, new: Flags) -> float:
        """Changing one component at a time, each benefit holds its interactions with those before it."""
        changed = np.concatenate([np.flatnonzero(old & ~new), np.flatnonzero(new & ~old)])
        queries, plan = [], old
        for component in changed:
            queries.append((component[None], plan))
            plan = plan ^ (np.arange(len(plan)) == component)
        return float((np.where(new[changed], 1, -1) * self._estimate(queries).mean).sum()) if queries else 0.0

    def refine(
        self, components: Ints, strengthened: Flags, allowed: Callable[[Floats], Floats], limit: int
    ) -> tuple[Estimates, Flags]:
        """Add pairs until each half-width is within `allowed(benefits)`. Also gives those that are not."""
        while True:
            estimates = self.estimate(components, strengthened)
            room = np.maximum(allowed(estimates.mean), np.finfo(float).tiny ** 0.5)
            excess, pairs = estimates.half_width / room, self.pairs[components]
            # A kind with a small part of the error is not worth more solves.
            matters = estimates.half_widths > estimates.half_width[:, None] / 4
            rows, kinds = np.nonzero((excess > 1)[:, None] & matters & (pairs < self._backgrounds.longest))
            order = np.argsort(-(excess[rows] ** 2) / pairs[rows, kinds], kind="stable")
            rows, kinds = rows[order], kinds[order]
            fits = 2 * np.cumsum(pairs[rows, kinds]) <= limit - self.memo.spent
            if not fits.any():
                return estimates, excess > 1
            self.pairs[components[rows[fits]], kinds[fits]] *= 2

    def _affordable(self, solves: float) -> bool:
        return 2 * self.memo.spent <= solves and self.memo.spent + 2 * self.pairs.sum() <= self.memo.limit

    def _estimate(self, queries: Sequence[Query]) -> Estimates:
        components = np.concatenate([asked for asked, _ in queries])
        pairs = self.pairs[components]
        cells = np.repeat(np.arange(pairs.size), pairs.ravel())
        rows = np.arange(len(cells)) - (np.cumsum(pairs) - pairs.ravel())[cells]
        places, kinds = np.divmod(cells, pairs.shape[1])
        asking = np.repeat(np.arange(len(queries)), [len(asked) for asked, _ in queries])[places]
        tried, plans = components[places], np.array([plan for _, plan in queries])

        self._backgrounds.extend(int(pairs.max(initial=0)))
        parts, states, factors = self._events.of(tried, kinds, rows)
        losses = self._losses(plans[:, self._owners], asking, rows, parts, states + 1)
        np.fmax.at(self.largest_losses, tried, np.abs(losses))
        terms = self._backgrounds.prevented(rows, tried, states) * factors * losses

        def total(values: Floats) -> Floats:
            return np.bincount(cells, np.nan_to_num(values), pairs.size).astype(float).reshape(pairs.shape)

        solved, prevented = total(np.isfinite(terms).astype(float)), self.prevented[components]
        alone = prevented * np.nan_to_num(self.losses_alone[components])
        mean = np.where(solved > 0, total(terms) / np.maximum(solved, 1), alone)
        # A few pairs can agree by luck, so the spread also counts one more, with no other damage.
        squares = total((terms - mean.ravel()[cells]) ** 2) + (alone - mean) ** 2
        freedom = np.maximum(solved - 1, 1)
        half_widths = stdtrit(freedom, 0.975) * np.sqrt(squares / freedom / np.maximum(solved, 1))
        unknown = self._events.size[components] * (pairs - solved) / np.maximum(pairs, 1)
        return Estimates(mean, half_widths, unknown.sum(axis=1))

    def _losses(self, plans: Flags, asking: Ints, rows: Ints, tried: Ints, damaged: Ints) -> Floats:
        """The plans and `tried` are by component."""
        memo, split, apply = self.memo, self._backgrounds.states, self._strengthening.apply
        keys = np.zeros(len(rows), dtype=np.uint64)
        edges = np.searchsorted(asking, np.arange(len(plans) + 1))
        for plan, start, stop in zip(plans, edges, edges[1:], strict=False):
            asked = rows[start:stop]
            keys[start:stop] = memo.keys(apply(split[: asked.max(initial=-1) + 1], plan))[asked]
        # The candidate's own components: those before the one tried are strengthened, and those after it not.
        pairs, parts = self._damaged_parts(rows, tried)
        own = split[rows[pairs], parts]
        changed = apply(own, parts < tried[pairs]) * (parts != tried[pairs])
        np.add.at(
            keys,
            pairs,
            memo.codes[parts, changed] - memo.codes[parts, apply(own, plans[asking[pairs], parts])],
        )
        first_change = np.searchsorted(pairs, np.arange(len(rows) + 1))

        def build(places: Ints) -> States:
            is_damaged, some = np.divmod(places, len(rows))
            states = apply(split[rows[some]], plans[asking[some]])
            owners, changes = _runs(first_change[some], first_change[some + 1])
            states[owners, parts[changes]] = changed[changes]
            states[np.arange(len(some)), tried[some]] = damaged[some] * is_damaged
            return states

        groups = np.tile(asking * len(split) + rows, 2)
        values = memo.look_up(np.concatenate([keys, keys + memo.codes[tried, damaged]]), build, groups)
        return values[: len(rows)] - values[len(rows) :]

    def _damaged_parts(self, rows: Ints, tried: Ints) -> tuple[Ints, Ints]:
        """Each damaged component that a pair's candidate has in its background, after the pair's place."""
        damaged, first = self._backgrounds.damaged, self._strengthening.makeup.first
        starts, owners = rows * len(self._owners), self._owners[tried]
        pairs, places = _runs(*(np.searchsorted(damaged, starts + first[owners + end]) for end in (0, 1)))
        return pairs, damaged[places] - starts[pairs]


def _runs(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every number of some ranges, after the place of its range."""
    counts = stops - starts
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners]
