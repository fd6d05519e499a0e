"""Catch advice, its papers and its audit trail. The public interface is `catchadvice.api`."""

__version__ = "0.2.0"
