# Three renewable policies for São Miguel, 2005-2049, by system dynamics; a fit to the paper's curves
#
# After Matthew, Nuttall, Mestel, Dooley and Ferrão (2016). A value without a remark is theirs.
# For another island or the paper's own demand, extend sao-miguel-growth.
format: 1
name: São Miguel's three policies, fitted to the paper
currency: USD
notes:
  - "This is a fit to the paper's results, so agreement with them does not validate the model."
  - "Fitted: flat demand from 2010, the fleet, the policies' start, decision_years and attractiveness."
  - "The paper's demand grows by 3% a year throughout; sao-miguel-growth runs that."
  - "Published: the equations, the policies, 9 MW planned, construction time and the progress ratio. The rest is assumed."

dynamics:
  start_year: 2005
  end_year: 2049
  policy_start_year: 2011       # fitted: the paper's planned stock peaks after 2011
  policies:
    reference: {target_year: 2030, renewable_share: 0.5, co2_reduction_share: 0.5}
    less_aggressive: {target_year: 2050, renewable_share: 0.5, co2_reduction_share: 0.5}
    aggressive: {target_year: 2018, renewable_share: 0.75, co2_reduction_share: 0.5}

  peak_demand_mw: 64            # assumed: 2010's 74.2 MW, less five years of growth
  annual_demand_mwh: 370000     # assumed: 2010's 428,750 MWh, likewise
  peak_demand_path_mw: {2010: 74.2}   # fitted: flat from 2010, where the paper has 3% a year
  target_base: fleet            # fitted
  fleet_mw: 106                 # fitted: 75% of it is near the paper's 80 MW
  planned_mw: 9
  installed_mw: 18              # assumed
  capacity_factor: 0.6          # assumed: geothermal with some hydro and wind

  decision_years: 17.5          # fitted to 39 MW in 2015
  planning_years: 1.5           # assumed
  construction_years: 2.5       # the middle of the paper's 2 to 3
  lifetime_years: 30            # assumed

  progress_ratio: 0.9
  capex_per_kw: 3500            # assumed, as are the next four
  fixed_om_per_kw_year: 100
  discount_rate: 0.07
  price_per_mwh: 100
  price_change_per_year: 0.01
  attractiveness: {0: 0, 1: 1}  # fitted: profit renews plant but adds none, so the planned stock stays down

  published:
    - {year: 2005, stock: planned, mw: 9, use: input}
    - {year: 2015, stock: installed, mw: 39, use: calibration}
    - {year: 2028, stock: installed, mw: 80, use: calibration}
    - {year: 2038, stock: planned, mw: 0, use: calibration}
