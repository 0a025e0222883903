"""The version of poverka, and of the lab format that it writes."""

__version__ = "1.0.0"
FORMAT = 1  # of lab.yaml, cards and sessions
RECORD_FORMAT = 4  # of a new seal
