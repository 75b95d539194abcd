#include "hw/wiring.h"

#include "hw/backlight.h"

struct wired_board {
	struct board board;
	const struct wiring *wiring;
};

static void close_ports(struct board *board)
{
	if (board->backlight)
		board->backlight->free(board->backlight);
	if (board->spi)
		board->spi->free(board->spi);
	for (size_t i = 0; i < LINES_MAX; i++)
		if (board->lines[i])
			board->lines[i]->free(board->lines[i]);
	*board = (struct board){ .open = board->open, .free = board->free };
}

/* Leaves *line alone if it is not wired. */
static int open_output(const struct wiring *wiring, size_t index, struct line **line,
		       struct error *error)
{
	return wiring->lines[index].name ? gpio_open(&wiring->lines[index], true, line, error) : 0;
}

static int open_backlight(struct board *board, const struct wiring *wiring, struct error *error)
{
	struct line *line = NULL;
	int r = open_output(wiring, WIRE_BACKLIGHT, &line, error);

	if (line)
		board->backlight = backlight_switched(line, NULL);
	return r;
}

static int board_open(struct board *board, struct error *error)
{
	const struct wiring *wiring = container_of(board, struct wired_board, board)->wiring;
	int r = spidev_open(wiring->spidev, &wiring->spi, &board->spi, error);

	if (r == 0)
		r = open_backlight(board, wiring, error);
	for (size_t i = 0; i < LINES_MAX && r == 0; i++)
		r = open_output(wiring, i, &board->lines[i], error);
	if (r < 0)
		close_ports(board);
	return r;
}

static void board_free(struct board *board)
{
	close_ports(board);
	free(container_of(board, struct wired_board, board));
}

struct board *wiring_board_new(const struct wiring *wiring)
{
	struct wired_board *wired = xcalloc(1, sizeof(*wired));

	*wired = (struct wired_board){ { .open = board_open, .free = board_free }, wiring };
	return &wired->board;
}

void wiring_finish(struct wiring *wiring)
{
	free(wiring->spidev);
	for (size_t i = 0; i < WIRE_COUNT; i++)
		free(wiring->lines[i].name);
}
