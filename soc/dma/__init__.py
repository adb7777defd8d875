"""Two-dimensional DMA between memory and a core's streams.

    walker -> port -> queue -> regroup -> core -> regroup + walker -> queue -> port

One engine serves both directions, in long alternating bursts.
"""
