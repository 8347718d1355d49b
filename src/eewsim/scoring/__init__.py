"""Alerts held against the truth: warning times, errors, outcomes and rates."""
