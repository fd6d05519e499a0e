"""Figures, tables, number formats and wording, from results."""
