"""The Virtual Seismologist: the most probable source, given envelopes and a prior."""
