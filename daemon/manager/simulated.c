#include "manager/simulated.h"

struct simulated_board {
	struct board board;
	struct sim *sim;
};

static int board_open(struct board *board, struct error *error)
{
	return 0;
}

static bool board_may_block(struct board *board)
{
	return sim_may_block(container_of(board, struct simulated_board, board)->sim);
}

static void board_free(struct board *board)
{
	struct simulated_board *simulated = container_of(board, struct simulated_board, board);

	sim_free(simulated->sim);
	free(simulated);
}

struct board *simulated_board_new(const struct panel_options *options, const char *serial,
				  struct clock *clock, struct sim **out)
{
	const struct sim_options sim_options = { serial, options->format->name, options->frame_us };
	struct sim *sim = sim_new(options->model->name, clock, &sim_options);
	struct simulated_board *simulated = xcalloc(1, sizeof(*simulated));

	simulated->sim = *out = sim;
	simulated->board = (struct board){
		.open = board_open,
		.free = board_free,
		.may_block = board_may_block,
		.spi = sim_spi(sim),
		.backlight = options->own_backlight ? NULL : sim_backlight(sim),
		.dac = sim_dac(sim),
		.sensor = sim_sensor(sim),
		.video = sim_video(sim),
	};
	for (size_t i = 0; options->model->pins[i].name; i++)
		simulated->board.lines[i] = sim_line(sim, options->model->pins[i].name);
	return &simulated->board;
}
