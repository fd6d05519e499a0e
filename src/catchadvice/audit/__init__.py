"""The audit trail: the record of a render, its verification, and what changed between cycles."""
