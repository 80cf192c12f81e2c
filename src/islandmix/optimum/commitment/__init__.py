"""Good schedules for the gensets, found without a MILP."""
