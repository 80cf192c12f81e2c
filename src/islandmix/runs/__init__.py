"""One sweep, optimum, simulation or comparison of a case."""
