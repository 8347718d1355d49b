"""The SimPy processes: station, link, centre and delivery."""
