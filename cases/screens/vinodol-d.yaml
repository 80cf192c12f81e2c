# Vinodol as a wholly new plant with two reservoirs (variant d)
extends: vinodol-c
name: Vinodol, variant d

storage_tariff:
  cost_formulas: {reservoirs_m3: [5491235, 5491235]}
