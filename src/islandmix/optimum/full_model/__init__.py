"""The full-model route: the Pyomo model, solved as a matrix by HiGHS."""
