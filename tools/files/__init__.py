"""Reading users' kernels and images, and writing results so that nothing is lost or half-written."""
