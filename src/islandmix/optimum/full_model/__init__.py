"""The general route: the Pyomo model, solved as a matrix by HiGHS."""
