"""AnyMOD's set and parameter files."""
