"""What a user sees while kernels compile, and what compiling leaves as it was."""

import gc
import io
import subprocess
import sys
from pathlib import Path

import loky
import numba
import pytest
from rich.console import Console

import eewsim.earth  # noqa: F401
from eewsim.cli import console
from eewsim.compiling import on_compiling
from eewsim.execution.compiling_ahead import compiling_ahead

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


def test_a_second_process_is_started_only_by_compiling_and_never_outlives_the_run(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: (started.append(popen(*a, **k)), started[-1])[1])
    with compiling_ahead():
        assert not started
        kernel(lambda x: x + 1)(1), kernel(lambda x: x + 2)(1)
    (process,) = started
    assert process.poll() is not None


@pytest.mark.slow
def test_the_kernels_compiled_ahead_are_the_very_ones_that_a_run_calls(tmp_path):
    script = """
import sys
from pathlib import Path
from studies import grid, network, run_study
from eewsim.algorithms.location.gridsearch import _search
from eewsim.execution.compiling_ahead import exercise_kernels
from eewsim.network.packets import plain_stream
from eewsim.processing.measures import _tau_c, _tau_p_max
from eewsim.processing.stalta import _all_picks

kernels = _search, plain_stream, _tau_c, _tau_p_max, _all_picks
exercise_kernels()
ahead = [list(kernel.signatures) for kernel in kernels]
run_study(Path(sys.argv[1]), networks={"net": network(grid(telemetry={"packet_s": 1}))})
assert all(ahead) and ahead == [kernel.signatures for kernel in kernels]
"""
    subprocess.run([sys.executable, "-c", script, tmp_path], cwd=Path(__file__).parent, check=True)
