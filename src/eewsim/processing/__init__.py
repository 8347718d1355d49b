"""Causal processing of one station's samples: filters, picker and measures."""
