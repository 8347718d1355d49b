"""What happens around the compiling of kernels, which numba does once for each machine and then keeps."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from numba.core import event

_COMPILE = "numba:compile"


class _Kernels(event.Listener):
    """Calls `start` and `end` around each of eewsim's kernels, with all that it calls counted as part of it."""

    def __init__(self, start: Callable[[], None], end: Callable[[], None] = lambda: None) -> None:
        self._start, self._end, self._depth = start, end, 0

    def on_start(self, compiled: event.Event) -> None:
        if self._depth:
            self._depth += 1
        elif str(compiled.data["dispatcher"].py_func.__module__).startswith("eewsim."):
            self._start()
            self._depth = 1

    def on_end(self, compiled: event.Event) -> None:
        if self._depth:
            self._depth -= 1
            if not self._depth:
                self._end()


@cache
def pause_collector_while_compiling() -> None:
    """Compiling makes millions of objects that stay alive, and searching them for garbage takes a fifth of its time."""
    was_on = False

    def pause() -> None:
        nonlocal was_on
        was_on = gc.isenabled()
        gc.disable()

    def resume() -> None:
        if was_on:
            gc.enable()

    event.register(_COMPILE, _Kernels(pause, resume))


@contextmanager
def on_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` whenever this process begins to compile a kernel. Loading one from the cache is not compiling."""
    with event.install_listener(_COMPILE, _Kernels(tell)):
        yield
