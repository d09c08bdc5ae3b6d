"""Open digital cores of multi-string LED driver chips."""
