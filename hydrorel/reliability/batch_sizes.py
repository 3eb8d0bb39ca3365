"""How many states go together. That never depends on the workers, so one seed gives one result."""

from hydrorel.reliability.evaluator import Evaluator, is_quick

# Small, because a worker idles while the last batch of a round is solved.
_COMPONENT_STATES, _LIMITS = 40_000, (4, 256)
# A quick evaluator would spend its time on the batches themselves.
_QUICK_COMPONENT_STATES, _QUICK_LIMITS = 400_000, (64, 1024)


def draw_size(components: int) -> int:
    """The states that are drawn at once. It decides each one's random numbers, so stores rely on it."""
    return _clip(_COMPONENT_STATES // components, *_LIMITS)


def batch_size(components: int, evaluator: Evaluator) -> int:
    """The states that are solved at once: a whole number of draws.

    An evaluator whose cost does not go by its components has a `size` that stands for them.
    """
    size = draw_size(components)
    if not is_quick(evaluator):
        return size
    return size * -(
        -_clip(_QUICK_COMPONENT_STATES // getattr(evaluator, "size", components), *_QUICK_LIMITS) // size
    )


def _clip(count: int, fewest: int, most: int) -> int:
    return min(max(count, fewest), most)
