"""The steps of a run, put together: check, solve and sweep."""
