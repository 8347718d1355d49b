"""From a scenario and its files to the parts of a world."""
