# Cost formulas and tariffs for pumps, a penstock and a reservoir at Vinodol (variant a); the head is inferred
format: 1
name: Vinodol, variant a
currency: EUR
notes:
  - "Inferred from the published costs and tariffs: the head, and which turbines' rating the full-load hours refer to."

storage_tariff:
  kind: pumped_hydro
  cost_formulas:
    head_m: 750
    pumps: 4
    pump_mw: 34
    pump_coefficient: 2000      # large pumps with variable speed
    turbines: 0
    reservoirs_m3: [5491235]
    penstock_cost: 6205795      # published without the pipes' sizes
    other_share: 0.07           # these two follow the worked example, which departs from its own formulas
    om_basis: investment
  discharge_mw: 94.5            # the existing turbines
  round_trip_efficiency: 0.7832
  full_load_hours: 1750
  charging_price_per_mwh: 97.5
  discount_rate: 0.06
  payback_years: 6
  sensitivity:
    full_load_hours: [870, 1750, 2630]
    discount_rate: [0.06, 0.08, 0.1]
    payback_years: [6, 8, 10]
