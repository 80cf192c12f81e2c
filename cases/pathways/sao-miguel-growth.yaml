# São Miguel's three policies under the paper's 3% growth in demand; most parameters are assumed
#
# After Matthew, Nuttall, Mestel, Dooley and Ferrão (2016). A value without a remark is theirs.
format: 1
name: São Miguel's three policies, with growing demand
currency: USD
notes:
  - "Published: the equations, the policies, 9 MW planned, demand growth, construction time and the progress ratio."
  - "Calibrated: decision_years, to 39 MW installed in 2015. Every other parameter is assumed."

dynamics:
  start_year: 2005
  end_year: 2049
  policy_start_year: 2015       # assumed: the paper calibrates up to 2014 and simulates from 2015
  policies:
    reference: {target_year: 2030, renewable_share: 0.5, co2_reduction_share: 0.5}
    less_aggressive: {target_year: 2050, renewable_share: 0.5, co2_reduction_share: 0.5}
    aggressive: {target_year: 2018, renewable_share: 0.75, co2_reduction_share: 0.5}

  peak_demand_mw: 64            # assumed: 2010's 74.2 MW, less five years of growth
  annual_demand_mwh: 370000     # assumed: 2010's 428,750 MWh, likewise
  demand_growth_per_year: 0.03
  planned_mw: 9
  installed_mw: 18              # assumed
  capacity_factor: 0.6          # assumed: geothermal with some hydro and wind

  decision_years: 17.5          # calibrated
  planning_years: 1.5           # assumed
  construction_years: 2.5       # the middle of the paper's 2 to 3
  lifetime_years: 30            # assumed

  progress_ratio: 0.9
  capex_per_kw: 3500            # assumed, as are the next five
  fixed_om_per_kw_year: 100
  discount_rate: 0.07
  price_per_mwh: 100
  price_change_per_year: 0.01
  attractiveness: {0: 0, 1: 1, 2: 1.25}

  published:
    - {year: 2005, stock: planned, mw: 9, use: input}
    - {year: 2015, stock: installed, mw: 39, use: calibration}
    - {year: 2028, stock: installed, mw: 80, use: check}
    - {year: 2038, stock: planned, mw: 0, use: check}
