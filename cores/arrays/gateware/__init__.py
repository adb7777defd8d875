"""The arrays in Migen.

A core is a framer, two stages and an output queue, all on one clock enable. Each stage takes blocks in raster
order and gives them in raster order, so either may come first. Samples carry only a `valid` bit, and each
part counts them to know its place: gaps in the input pass through, and a finished block drains by itself.
"""
