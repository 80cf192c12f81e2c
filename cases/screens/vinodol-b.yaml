# Vinodol with new pumps and a reservoir, mostly on the old penstock (variant b)
extends: vinodol
name: Vinodol, variant b

storage_tariff:
  cost_formulas: {penstock_cost: 600561}
