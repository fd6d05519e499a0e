"""The stages of reading a table: bytes, a sheet of cells, its header and body, values, their meaning."""
