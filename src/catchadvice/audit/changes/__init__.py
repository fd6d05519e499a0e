"""What changed between two cycles, and what each change did to the advice."""
