"""Timings and long campaigns. They are run by hand, never by the tests."""
