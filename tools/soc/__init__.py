"""Building and running the simulated SoC, and firmware for any SoC."""
