/* The pictures of "panelctl show", as someone who looks at them finds them. */
#include "../../client/panelctl/picture.h"
#include "calib/pattern.h"
#include "support.h"

#include <stdlib.h>

#define WHITE 0xFFFFFF

static const struct {
	int width, height;
} sizes[] = { { 320, 240 }, { 240, 320 }, { 480, 480 }, { 320, 960 }, { 1024, 600 } };

static uint32_t at(const struct picture *picture, int x, int y)
{
	return picture->pixels[y * picture->width + x];
}

static struct picture card(int size)
{
	struct picture picture = picture_new(sizes[size].width, sizes[size].height);

	picture_draw_card(&picture);
	return picture;
}

START_TEST(the_frame_is_the_outermost_pixels_alone)
{
	struct picture picture = card(_i);
	int right = picture.width - 1, bottom = picture.height - 1;

	for (int x = 0; x <= right; x++)
		ck_assert(at(&picture, x, 0) == WHITE && at(&picture, x, bottom) == WHITE);
	for (int y = 0; y <= bottom; y++)
		ck_assert(at(&picture, 0, y) == WHITE && at(&picture, right, y) == WHITE);
	ck_assert(!at(&picture, 1, 1) && !at(&picture, right - 1, bottom - 1));
	picture_release(&picture);
}
END_TEST

/* Where the first square of 8 pixels in that colour begins, in reading order; or -1. */
static int find_patch(const struct picture *picture, uint32_t colour)
{
	for (int y = 0; y + 8 <= picture->height; y++) {
		for (int x = 0; x + 8 <= picture->width; x++) {
			int i = 0;

			while (i < 64 && at(picture, x + i % 8, y + i / 8) == colour)
				i++;
			if (i == 64)
				return y * picture->width + x;
		}
	}
	return -1;
}

START_TEST(each_bit_has_a_patch_from_red_7_to_blue_0_that_a_round_panel_shows)
{
	struct picture picture = card(_i);
	int previous = 0;

	for (int bit = 23; bit >= 0; bit--) {
		int place = find_patch(&picture, 1U << bit), row = place / picture.width;
		double x = 2.0 * (place % picture.width) / picture.width - 1;
		double y = 2.0 * row / picture.height - 1;

		ck_assert_int_gt(place, previous);
		ck_assert_double_lt(x * x + y * y, 1);
		previous = place;
	}
	picture_release(&picture);
}
END_TEST

START_TEST(the_card_tells_every_flip)
{
	struct picture picture = card(2);
	int last = picture.width - 1, top = 0, bottom = 0, left = 0, right = 0;

	/* The lettering and the ramps' bright ends are above and on the left. */
	for (int y = 0; y <= last; y++) {
		for (int x = 0; x <= last; x++) {
			*(2 * y < last ? &top : &bottom) += at(&picture, x, y) == WHITE;
			*(2 * x < last ? &left : &right) += (int)(at(&picture, x, y) & 0xFF);
		}
	}
	ck_assert_int_gt(top, bottom * 3 / 2);
	ck_assert_int_gt(left, right * 5 / 4);
	picture_release(&picture);
}
END_TEST

START_TEST(the_ramps_have_every_level)
{
	static const uint32_t units[] = { 0x010000, 0x000100, 0x000001, 0x010101 };
	struct picture picture = card(2);
	uint32_t level = 255;

	for (int i = 0; i < picture.width * picture.height && level; i++)
		level -= picture.pixels[i] == level * units[_i];
	ck_assert_uint_eq(level, 0);
	picture_release(&picture);
}
END_TEST

START_TEST(a_card_stays_inside_a_picture_of_any_size)
{
	for (int side = 1; side < 40; side++) {
		struct picture picture = picture_new(side, 41 - side);

		picture_draw_card(&picture);
		ck_assert_uint_eq(at(&picture, side - 1, 40 - side), WHITE);
		picture_release(&picture);
	}
}
END_TEST

START_TEST(the_daemons_pattern_keeps_its_dots_and_repeats)
{
	static const struct model model = { .width = 4, .height = 4 };
	struct picture picture = picture_new(10, 7);
	struct error error;
	size_t size;
	char *png;

	ck_assert_int_eq(pattern_make(&model, "2-dot", &png, &size, &error), 0);
	ck_assert(picture_draw_png(&picture, png, size));
	for (int y = 0; y < picture.height; y++)
		for (int x = 0; x < picture.width; x++)
			ck_assert_uint_eq(at(&picture, x, y),
					  (x + y / 2) % 2 ? 0x008000 : 0x800080);
	ck_assert(!picture_draw_png(&picture, png, size / 2));
	ck_assert(!picture_draw_png(&picture, "{}", 2));
	free(png);
	picture_release(&picture);
}
END_TEST

void add_tests(TCase *tests)
{
	int count = sizeof(sizes) / sizeof(sizes[0]);

	tcase_add_loop_test(tests, the_frame_is_the_outermost_pixels_alone, 0, count);
	tcase_add_loop_test(tests,
			    each_bit_has_a_patch_from_red_7_to_blue_0_that_a_round_panel_shows, 0,
			    count);
	tcase_add_test(tests, the_card_tells_every_flip);
	tcase_add_loop_test(tests, the_ramps_have_every_level, 0, 4);
	tcase_add_test(tests, a_card_stays_inside_a_picture_of_any_size);
	tcase_add_test(tests, the_daemons_pattern_keeps_its_dots_and_repeats);
}
