"""MUSE's settings and technodata."""
