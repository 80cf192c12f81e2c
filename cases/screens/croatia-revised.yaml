# RenewIslands options of Croatia under the revised rules, from published tables
extends: croatia
name: Croatia, by the revised rules

renewislands:
  rules: renewislands-revised
  scale: global                 # or regional, urban, suburban, rural; the levels are those of the whole country

flexibility: null
