# Vinodol with new pumps, turbines, penstocks and a reservoir (variant c)
extends: vinodol
name: Vinodol, variant c

storage_tariff:
  cost_formulas: {turbines: 4, penstock_cost: 12411591}
  discharge_mw: 120
