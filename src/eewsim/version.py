"""The release, and the format of the scenarios and stored runs that it writes."""

__version__ = "1.3.0"
FORMAT = 1
SAME_PHYSICS = ("1.1.0", "1.2.0", "1.3.0")
"""The releases whose waveforms and shaking are today's, sample for sample."""
