"""Maps, figures and the HTML report, all from a stored run."""
