"""The scenario's schema, and its YAML file."""
