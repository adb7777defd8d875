"""Two-dimensional block transforms on linear arrays of processing elements.

What to compute: `transform`, from `presets` and `matrices`. Its fixed-point form: `model`, made by
`quantise`, `goertzel` or `loadable`. How to build it: `plan`, and the Migen modules in `gateware`.
"""
