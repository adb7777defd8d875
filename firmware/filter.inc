/* A filter in plain C, as one would write it for a known kernel: every parameter is a constant, sums have
 * 32 bits when they fit, and only pixels near an edge pay for the border. generated/liteconv_filters.h
 * defines the macros and includes this once for each filter. */

static void FUNCTION(const void *src, void *dst, struct liteconv_size in, struct liteconv_size out)
{
	static const SUM kernel[ROWS][COLUMNS] = KERNEL;
	const INPUT *image = src;
	OUTPUT *result = dst;

	for (int y = 0; y < out.height; y++)
		for (int x = 0; x < out.width; x++)
			for (int c = 0; c < CHANNELS; c++) {
				if (!(FILTERED >> c & 1)) {
					*result++ = image[(y * in.width + x) * CHANNELS + c];
					continue;
				}
				int top = y - ANCHOR_ROW, left = x - ANCHOR_COLUMN;
				SUM sum = 0;
				if (top >= 0 && left >= 0 && top + ROWS <= in.height && left + COLUMNS <= in.width) {
					const INPUT *line = image + (top * in.width + left) * CHANNELS + c;
					for (int i = 0; i < ROWS; i++, line += in.width * CHANNELS)
						for (int j = 0; j < COLUMNS; j++)
							sum += kernel[i][j] * (SUM)line[j * CHANNELS];
				} else {
					for (int i = 0; i < ROWS; i++) {
						int row = border_position(BORDER, top + i, in.height);
						for (int j = 0; j < COLUMNS; j++) {
							int column = border_position(BORDER, left + j, in.width);
							SUM pixel = BORDER_VALUE;
							if (row >= 0 && column >= 0)
								pixel = image[(row * in.width + column) * CHANNELS + c];
							sum += kernel[i][j] * pixel;
						}
					}
				}

				SUM scaled = sum * MULTIPLIER + BIAS;
				SUM value = scaled / DIVISOR, rest = scaled % DIVISOR;
				if (rest < 0) /* C divides towards zero */
					value--, rest += DIVISOR;
				if (ROUNDING == ROUND_HALF_UP)
					value += 2 * rest >= DIVISOR;
				else if (ROUNDING == ROUND_HALF_EVEN)
					value += 2 * rest + (value & 1) > DIVISOR;
				*result++ = value < LOW ? LOW : value > HIGH ? HIGH : value;
			}
}
