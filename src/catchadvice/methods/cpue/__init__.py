"""A CPUE index from records of catch and effort."""
