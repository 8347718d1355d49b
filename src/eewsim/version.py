"""The release, and the format of the scenarios and stored runs that it writes."""

__version__ = "1.0.1"
FORMAT = 1
