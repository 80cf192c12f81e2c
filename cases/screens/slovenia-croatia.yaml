# The Directive's renewable share of two trading countries in one hour, from a published example
format: 1
name: Slovenia and Croatia, case B

# Each has 1,000 MW of demand, and Croatia has 1,000 MW of wind. The other cases differ so:
#   A  No trade. Slovenia's fossil_mwh is 1000, and Croatia's renewable_mwh is 500 after spill.
#   C  They trade 1000. Slovenia's fossil_mwh is 0, and Croatia's is 1000.
#   D  No trade. Slovenia's fossil_mwh is 1000, and Croatia has charged_mwh: 500 and discharged_mwh: 0.
#   E  As D without the store: electric cars take the 500 MWh as demand.
directive_share:
  areas:
    Slovenia: {renewable_mwh: 0, fossil_mwh: 500, imported_mwh: 500, co2_t_per_mwh: 0.82}
    Croatia: {renewable_mwh: 1000, fossil_mwh: 500, exported_mwh: 500, co2_t_per_mwh: 0.42}
