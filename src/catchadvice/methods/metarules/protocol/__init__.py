"""A protocol for exceptional circumstances: a body's own, or the built-in one that follows CCSBT's review."""
