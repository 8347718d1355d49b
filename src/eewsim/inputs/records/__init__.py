"""A folder of recorded waveforms, with their metadata and the earthquake's origin."""
