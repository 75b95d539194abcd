#include "hw/wiring.h"

#include "hw/backlight.h"
#include "hw/video.h"

struct wired_board {
	struct board board;
	const struct wiring *wiring;
	struct clock *clock;
};

static void free_lines(struct line **lines, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (lines[i])
			lines[i]->free(lines[i]);
}

static void close_ports(struct board *board)
{
	if (board->backlight)
		board->backlight->free(board->backlight);
	if (board->video)
		board->video->free(board->video);
	if (board->dac)
		board->dac->free(board->dac);
	if (board->sensor)
		board->sensor->free(board->sensor);
	if (board->spi)
		board->spi->free(board->spi);
	free_lines(board->lines, LINES_MAX);
	*board = (struct board){ .open = board->open, .close = board->close, .free = board->free };
}

/* Leaves *line alone if it is not wired. */
static int open_line(const struct wiring *wiring, size_t wire, struct line **line,
		     struct error *error)
{
	const struct gpio_spec *spec = &wiring->lines[wire];

	if (!spec->name)
		return 0;
	if (wiring->share && wire >= WIRE_SCK && wire < WIRE_CS)
		return gpio_find(spec, line, error);
	return gpio_open(spec, wire != WIRE_MISO, line, error);
}

static int open_spidev(struct board *board, const struct wiring *wiring, struct error *error)
{
	struct spi_spec spec = wiring->spi;
	struct line *dc = NULL;
	struct error ignored;
	double bufsiz;
	int r = open_line(wiring, WIRE_DC, &dc, error);

	if (sysfs_read("/sys/module/spidev/parameters", "bufsiz", &bufsiz, &ignored) == 0)
		spec.bufsiz = (uint32_t)bufsiz;
	return r < 0 ? r : spidev_open(wiring->spidev, &spec, dc, &board->spi, error);
}

static int open_bitbang(struct board *board, const struct wiring *wiring, struct error *error)
{
	static const struct line_sharing sharing = { gpio_take, gpio_give_back };
	struct line *lines[BITBANG_LINES] = { 0 };
	int r = 0;

	for (size_t i = 0; i < BITBANG_LINES && r == 0; i++)
		r = open_line(wiring, WIRE_SCK + i, &lines[i], error);
	/* The one pin that moves here: while it is low, the chip takes others' traffic for
	 * commands. */
	if (r == 0 && wiring->share && lines[BITBANG_CS])
		r = lines[BITBANG_CS]->set(lines[BITBANG_CS], true, error);
	if (r < 0)
		free_lines(lines, BITBANG_LINES);
	else
		board->spi = bitbang_new(lines, &wiring->spi, wiring->share ? &sharing : NULL);
	return r;
}

static int open_backlight(struct board *board, const struct wiring *wiring, struct error *error)
{
	struct line *line = NULL;
	int r = 0;

	if (wiring->pwm.device)
		r = backlight_pwm_open(&wiring->pwm, wiring->pwm_hz, wiring->pwm_inverted,
				       &board->backlight, error);
	else if (wiring->backlight_class)
		r = backlight_class_open(wiring->backlight_class, &board->backlight, error);
	if (r == 0)
		r = open_line(wiring, WIRE_BACKLIGHT, &line, error);
	if (line)
		board->backlight = backlight_switched(line, board->backlight);
	return r;
}

static int open_video(struct wired_board *wired, struct error *error)
{
	struct line *line = NULL;
	int r;

	if (wired->wiring->drm_connector)
		return video_drm_open(wired->wiring->drm_connector, wired->clock,
				      &wired->board.video, error);
	r = open_line(wired->wiring, WIRE_VIDEO, &line, error);
	if (line)
		wired->board.video = video_switched(line);
	return r;
}

/* What may need another attempt comes first, so that lines are not taken and dropped for it. */
static int board_open(struct board *board, struct error *error)
{
	struct wired_board *wired = container_of(board, struct wired_board, board);
	const struct wiring *wiring = wired->wiring;
	int r = wiring->dac.channel.device ? iio_dac_open(&wiring->dac, &board->dac, error) : 0;

	if (r == 0)
		r = open_backlight(board, wiring, error);
	if (r == 0)
		r = open_video(wired, error);
	if (r == 0)
		r = (wiring->bitbang ? open_bitbang : open_spidev)(board, wiring, error);
	for (size_t i = 0; i < LINES_MAX && r == 0; i++)
		r = open_line(wiring, i, &board->lines[i], error);
	if (wiring->sensor.channel.device)
		board->sensor = iio_sensor_new(&wiring->sensor);
	if (r < 0)
		close_ports(board);
	return r;
}

static void board_free(struct board *board)
{
	close_ports(board);
	free(container_of(board, struct wired_board, board));
}

struct board *wiring_board_new(const struct wiring *wiring, struct clock *clock)
{
	struct wired_board *wired = xcalloc(1, sizeof(*wired));

	*wired = (struct wired_board){
		{ .open = board_open, .close = close_ports, .free = board_free }, wiring, clock
	};
	return &wired->board;
}

void wiring_finish(struct wiring *wiring)
{
	for (size_t i = 0; i < WIRE_COUNT; i++)
		free(wiring->lines[i].name);
	free(wiring->spidev);
	free(wiring->pwm.device);
	free(wiring->backlight_class);
	free(wiring->dac.channel.device);
	free(wiring->sensor.channel.device);
	free(wiring->drm_connector);
	free(wiring->touch);
	for (size_t i = 0; i < GAUGE_KINDS; i++)
		free(wiring->gauges[i]);
}
