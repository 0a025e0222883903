"""The version of poverka, and of the lab format that it writes."""

__version__ = "0.2.0"
FORMAT = 1  # of lab.yaml, cards and sessions
RECORD_FORMAT = 4  # of a new seal
