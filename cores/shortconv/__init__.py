"""Short linear convolutions with fewer multipliers than taps × samples."""
