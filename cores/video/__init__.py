"""The shell that turns a datapath into a video core: framing, borders, line buffers and rounding."""
