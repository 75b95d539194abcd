#include "picture.h"

#include <math.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define WHITE 0xFFFFFFU
#define MID_GREY 0x808080U
#define PNG_SIDE_MAX 8192

/* The card's table has a heading, the bits' numbers, three colours and grey; a name and 8 bits. */
#define ROWS 6
#define COLUMNS 9

#define GLYPH_WIDTH 3
#define GLYPH_HEIGHT 5

struct box {
	int x, y, width, height;
};

static void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory) {
		perror("cannot draw the picture");
		exit(EXIT_FAILURE);
	}
	return memory;
}

struct picture picture_new(int width, int height)
{
	return (struct picture){ width, height,
				 allocate((size_t)width * (size_t)height, sizeof(uint32_t)) };
}

void picture_release(struct picture *picture)
{
	free(picture->pixels);
	picture->pixels = NULL;
}

static void fill(struct picture *picture, struct box box, uint32_t colour)
{
	for (int y = MAX(box.y, 0); y < MIN(box.y + box.height, picture->height); y++)
		for (int x = MAX(box.x, 0); x < MIN(box.x + box.width, picture->width); x++)
			picture->pixels[(size_t)y * (size_t)picture->width + (size_t)x] = colour;
}

/* In the middle of the cell, as large as fits. */
static void draw_glyph(struct picture *picture, struct box cell, char letter)
{
	static const char letters[] = "01234567RGBTOP";
	/* An octal digit is a row of three dots. */
	static const uint16_t glyphs[] = { 075557, 026227, 071747, 071717, 055711, 074717, 074757,
					   071111, 065655, 034553, 065656, 072222, 025552, 065644 };
	unsigned int glyph = glyphs[strchr(letters, letter) - letters];
	int dot = MAX(1, MIN(cell.width / (GLYPH_WIDTH + 2), cell.height / (GLYPH_HEIGHT + 2)));
	int left = cell.x + (cell.width - GLYPH_WIDTH * dot) / 2;
	int top = cell.y + (cell.height - GLYPH_HEIGHT * dot) / 2;

	for (int i = GLYPH_WIDTH * GLYPH_HEIGHT - 1; i >= 0; i--, glyph >>= 1)
		if (glyph & 1)
			fill(picture,
			     (struct box){ left + i % GLYPH_WIDTH * dot,
					   top + i / GLYPH_WIDTH * dot, dot, dot },
			     WHITE);
}

/* From full on the left to black. `unit` is the colour's lowest bit. */
static void draw_ramp(struct picture *picture, struct box box, uint32_t unit)
{
	for (int x = 0; x < box.width; x++)
		fill(picture, (struct box){ box.x + x, box.y, 1, box.height },
		     unit * (uint32_t)(255 - x * 256 / box.width));
}

/* The ellipse is the edge of a round panel, which has no corners. */
static void draw_edges(struct picture *picture)
{
	int width = picture->width, height = picture->height, steps = 4 * (width + height);

	fill(picture, (struct box){ 0, 0, width, height }, WHITE);
	fill(picture, (struct box){ 1, 1, width - 2, height - 2 }, 0);
	for (int i = 0; i < steps; i++) {
		double angle = 2 * M_PI * i / steps;

		fill(picture,
		     (struct box){ (int)lround((width - 1) * (1 + cos(angle)) / 2),
				   (int)lround((height - 1) * (1 + sin(angle)) / 2), 1, 1 },
		     WHITE);
	}
}

/* The table takes 70 % of each side, which keeps it inside the ellipse. */
static struct box cell_at(const struct picture *picture, int row, int column)
{
	int width = picture->width * 7 / 10 / COLUMNS, height = picture->height * 7 / 10 / ROWS;

	return (struct box){ (picture->width - COLUMNS * width) / 2 + column * width,
			     (picture->height - ROWS * height) / 2 + row * height, width, height };
}

/* Each bit alone, over a ramp in which a stuck or swapped bit shows as bands. */
static void draw_colour(struct picture *picture, int row, char name, uint32_t unit)
{
	struct box first = cell_at(picture, row, 1);
	int half = first.height / 2;

	draw_glyph(picture, cell_at(picture, row, 0), name);
	for (int bit = 0; bit < 8; bit++) {
		struct box cell = cell_at(picture, row, 8 - bit);

		fill(picture, (struct box){ cell.x, cell.y, cell.width - 1, half - 1 },
		     unit << bit);
	}
	draw_ramp(picture, (struct box){ first.x, first.y + half, 8 * first.width, half - 2 },
		  unit);
}

void picture_draw_card(struct picture *picture)
{
	static const char heading[] = "TOP";
	struct box grey = cell_at(picture, 5, 1);

	draw_edges(picture);
	for (int i = 0; heading[i]; i++)
		draw_glyph(picture, cell_at(picture, 0, 3 + i), heading[i]);
	for (int bit = 0; bit < 8; bit++)
		draw_glyph(picture, cell_at(picture, 1, 8 - bit), (char)('0' + bit));
	draw_colour(picture, 2, 'R', 0x010000);
	draw_colour(picture, 3, 'G', 0x000100);
	draw_colour(picture, 4, 'B', 0x000001);
	grey.width *= 8;
	draw_ramp(picture, grey, 0x010101);
}

void picture_draw_grey(struct picture *picture)
{
	fill(picture, (struct box){ 0, 0, picture->width, picture->height }, MID_GREY);
}

bool picture_draw_png(struct picture *picture, const void *data, size_t size)
{
	png_image image = { .version = PNG_IMAGE_VERSION };
	uint32_t *pixel = picture->pixels;
	uint8_t *levels;
	bool ok;

	if (!png_image_begin_read_from_memory(&image, data, size) || image.width > PNG_SIDE_MAX ||
	    image.height > PNG_SIDE_MAX) {
		png_image_free(&image);
		return false;
	}
	image.format = PNG_FORMAT_RGB;
	levels = allocate((size_t)image.width * image.height, 3);
	ok = png_image_finish_read(&image, NULL, levels, 0, NULL);
	for (size_t y = 0; ok && y < (size_t)picture->height; y++) {
		for (size_t x = 0; x < (size_t)picture->width; x++) {
			const uint8_t *rgb =
				levels + 3 * (y % image.height * image.width + x % image.width);

			*pixel++ = (uint32_t)rgb[0] << 16 | (uint32_t)rgb[1] << 8 | rgb[2];
		}
	}
	free(levels);
	return ok;
}
