"""Geodesy, travel times, ruptures, seismicity, ground motion and intensity."""
