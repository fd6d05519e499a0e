"""Reading audit records, and finding those of a cycle. `audit/` writes and verifies them."""
