"""What a user sees while kernels compile, and what compiling leaves as it was."""

import gc
import io

import numba
import pytest
from rich.console import Console

import eewsim.earth  # noqa: F401
from eewsim.cli import console
from eewsim.compiling import on_compiling

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def kernel(function, module="eewsim.trial"):
    function.__module__ = module
    return numba.njit(function)


def test_a_kernel_is_told_of_once_with_all_that_it_calls_and_a_strangers_not_at_all():
    inner, told = kernel(lambda x: x + 1), []
    outer = kernel(lambda x: inner(x) * 2)
    with on_compiling(lambda: told.append(gc.isenabled())):
        assert (outer(1), outer(2), kernel(lambda x: x, "elsewhere")(1)) == (4, 6, 1)
    assert told == [False] and gc.isenabled()


def test_the_collector_is_left_as_it_was_even_if_compiling_fails():
    with pytest.raises(numba.TypingError):
        kernel(lambda x: x.nothing)(1)
    assert gc.isenabled()
    gc.disable()
    try:
        kernel(lambda x: x)(1)
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_a_log_gets_one_line_and_the_library_says_nothing(capsys):
    with console.progress("Simulating"):
        kernel(lambda x: x + 1)(1), kernel(lambda x: x + 2)(1)
    kernel(lambda x: x + 3)(1)
    assert capsys.readouterr() == ("", console.COMPILING + "\n")


def test_a_terminal_counts_the_kernels_until_the_work_goes_on(monkeypatch):
    screen = io.StringIO()
    terminal = Console(file=screen, force_terminal=True, color_system=None, width=100, _environ={})
    monkeypatch.setattr(console, "err", terminal)
    with console.progress("Simulating") as advance:
        kernel(lambda x: x + 1)(1), kernel(lambda x: x + 2)(1)
        assert any(console.COMPILING in line and "2/?" in line for line in screen.getvalue().splitlines())
        advance(7, 9)
    assert console.COMPILING not in screen.getvalue().rpartition("7/9")[2]
