"""From a validated case to the System."""
