"""A bound for hourly integers from each hour's convex hull. models/hull.md derives it."""
