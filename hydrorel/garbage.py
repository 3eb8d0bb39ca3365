"""Python's garbage collector, in the processes that are ours. A user's script keeps its own settings."""

import atexit
import gc


def collect_garbage_less_often() -> None:
    """As it comes, it spends a fifth of a short run looking through the modules that were just imported."""
    gc.set_threshold(50_000, 20, 20)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
