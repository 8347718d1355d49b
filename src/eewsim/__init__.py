"""A discrete-event simulator of earthquake early warning networks.

Only the names in `__all__` are public. Each is imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eewsim.errors import InputError
from eewsim.version import __version__

if TYPE_CHECKING:
    from eewsim.api.running import open_run, run
    from eewsim.study.stored import Run
    from eewsim.study.world import load_scenario

_HOMES = {
    "Run": "eewsim.study.stored",
    "calibrate": "eewsim.api.calibrating",
    "compare": "eewsim.api.comparing",
    "draw_maps": "eewsim.api.mapping",
    "export": "eewsim.api.exporting",
    "optimize": "eewsim.api.optimizing",
    "replay": "eewsim.api.replaying",
    "validate": "eewsim.api.validating",
    "write_report": "eewsim.api.reporting",
    "load_scenario": "eewsim.study.world",
    "open_run": "eewsim.api.running",
    "run": "eewsim.api.running",
}

__all__ = ["InputError", "Run", "__version__", "load_scenario", "open_run", "run"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eewsim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
