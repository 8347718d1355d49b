"""A module for each generated page of docs/reference/."""
