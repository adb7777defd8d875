"""Pipelined multiple constant multiplication, after Kumm et al. (2013): one sample times many constants."""
