"""Geodesy, travel times, ruptures, seismicity, ground motion and intensity."""

from eewsim.compiling import pause_collector_while_compiling

pause_collector_while_compiling()  # here, since all that simulates imports this and `import eewsim` must stay quick
