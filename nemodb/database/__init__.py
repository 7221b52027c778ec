"""The scenario file: opening, creating, upgrading and saving it."""
