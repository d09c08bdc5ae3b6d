"""Reusable hardware that knows nothing of any one part."""
