/* The pictures for bring-up and calibration, drawn in memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct picture {
	int width, height;
	uint32_t *pixels; /* 0xRRGGBB, row by row */
};

/* A black one. Ends the program if memory runs out. */
struct picture picture_new(int width, int height);
void picture_release(struct picture *picture);

/* Edges, orientation, colour order and each data bit. */
void picture_draw_card(struct picture *picture);
void picture_draw_grey(struct picture *picture);
/* Unscaled from the top left, and repeated where it is smaller. False if it is no PNG. */
bool picture_draw_png(struct picture *picture, const void *data, size_t size);
