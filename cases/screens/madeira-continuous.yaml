# Load bands of Madeira with base plant that must run all year; assumed lowest outputs
extends: madeira
name: Madeira 2015, with continuous base plant
notes:
  - "Published: the demand, the existing plant and its output. Assumed: prices, emissions and the hydro limit."
  - "Assumed: wind has a calm hour, and hydro never falls under its mean output, which is the best case for it."

load_bands:
  continuous_base: true
  renewables:
    hydro: {lowest_output_share: 0.1498}
    wind: {lowest_output_share: 0}
    solar: {lowest_output_share: 0}
