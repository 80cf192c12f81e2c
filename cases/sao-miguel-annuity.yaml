# sao-miguel with the store's price per kWh as an ordinary investment; synthetic series
extends: sao-miguel.yaml
name: São Miguel 2010 with an annuity on the store (synthetic series)
notes:
  - "Assumed, not published: the store's lifetime and O&M, existing geothermal capacity, and the wave device's width."

storage:
  pumped_hydro:                 # Table 3-12, paid once and spread over the store's lifetime
    energy_capex_per_kwh: {0: 14, 2000: 11.2, 4000: 9, 8000: 7.2, 16000: 5.7}
    fixed_om_per_kwh_year: 0
