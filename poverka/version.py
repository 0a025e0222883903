"""The version of poverka, and of the lab format that it writes."""

__version__ = "0.1.0"
FORMAT = 1
