"""What every part of the benchmark reports."""

# What was measured, and whether it meets its target.
Finding = tuple[str, bool]
