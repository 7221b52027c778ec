"""Solution to result tables."""
