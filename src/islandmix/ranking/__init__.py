"""Site screening, and the ranking of technologies and of whole alternatives."""
