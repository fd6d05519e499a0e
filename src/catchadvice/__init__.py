"""Catch advice, its papers and its audit trail, from a fishery's data exchange."""

__version__ = "0.1.0"
