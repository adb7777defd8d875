"""Comparing circuits by synthesis: ours and its peers for `bench`, and one design's variants for `explore`."""
