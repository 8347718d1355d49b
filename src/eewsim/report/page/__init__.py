"""`report.html`: one file that holds a run's answer, maps, figures and playback, and asks nothing of a network."""
