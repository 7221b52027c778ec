"""Scenario to problems."""
