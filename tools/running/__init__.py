"""The work of `liteconv run`: which files, and each image's way through an accelerator."""
