"""What a 2-D filter computes, and the plan that builds it."""
