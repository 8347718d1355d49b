"""A discrete-event simulator of earthquake early warning networks."""
