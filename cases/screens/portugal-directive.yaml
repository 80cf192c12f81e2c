# The Directive's renewable share of Portugal's 2020 scenario, from published figures
format: 1
name: Portugal 2020

directive_share:
  areas:
    Portugal:
      renewable_mwh: 40453000     # 37.931 TWh used at once and 2.522 TWh stored
      fossil_mwh: 9438000
      charged_mwh: 2522000
      round_trip_efficiency: 0.6864
