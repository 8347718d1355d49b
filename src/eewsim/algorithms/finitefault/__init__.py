"""A line source matched to the map of peak acceleration."""
