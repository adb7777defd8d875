"""Several filters as one accelerator: side by side in a bank, or one after another in a chain."""
