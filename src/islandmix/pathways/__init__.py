"""Investment over decades: a system-dynamics model, and a least-cost path."""
