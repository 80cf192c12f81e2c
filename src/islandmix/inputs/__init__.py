"""What every kind of input file shares: YAML, layers, fields and faults."""
