"""Users' files, read into typed tables."""
