"""Pictures and pages, read from result tables."""
