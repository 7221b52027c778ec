"""Sample scenarios as readable SQL."""
