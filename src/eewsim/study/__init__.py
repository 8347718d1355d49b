"""Studies: run, store, compare, optimize, replay, calibrate and validate."""
