# The two accelerators of examples/jpeg.py. Samples are centred on zero, as in JPEG.
format: 1
accelerators:
  dct: {transform: "dct:8", input: s8}
  idct: {transform: "idct:8", input: s12, output: s8, coeff-bits: 14}
