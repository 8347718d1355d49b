"""The largest inputs that eewsim accepts. Each is checked before the memory is taken."""

STATIONS_PER_NETWORK = 100_000
EARTHQUAKES = 10_000_000
SITES = 100_000
POPULATION_CELLS = 20_000_000
MAP_CELLS = 4_000_000
SWEEP_DESIGNS = 1_000
INPUT_FILE_BYTES = 1_000_000_000
SCENARIO_FILE_BYTES = 10_000_000
YAML_DEPTH = 30
YAML_VALUES = 1_000_000  # counted with aliases expanded
