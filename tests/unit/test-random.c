/*
 * Seeded series of requests, faults, restarts and edits, at random moments. The daemon is driven
 * through its API alone, and judged by its replies and by the simulator.
 */
#include "random/run.h"
#include "support.h"

#include <stdio.h>
#include <string.h>

#define ACTIONS 4000

#define BANK(page) "\nFF 77 01 00 00 " page
#define NV_PAGE(page) "\nFF 30\nFF 52\nFF " page

/* A further model needs a row here, and at least one set-up. */
static const struct module modules[] = {
	{ "pd035qx2", "vsync_polarity, even_field_offset, h_back_porch, v_back_porch",
	  .spare = "0x28" },
	{ "pd050qx1", "vsync_polarity, even_field_offset, standard", .unforced = "resolution, R1",
	  .least_percent = 50 },
	{ "a030dw01", "standard, h_back_porch_enable, h_back_porch, v_back_porch",
	  .converted = "v_back_porch", .light_step = 6.25 },
	{ "acx567akm", .light_step = 0.4 },
	{ "tx09d200vm0bpa" },
	{ "banks", .controller = "st7701s",
	  .list = BANK("10") "\nC0 3B 00\nC2 31 05\nCC 10" BANK("11") "\nB0 4D\nB1 43" BANK(
		  "13") "\nEF 08\n11\nwait_ms = 20\nE8 00 0C" BANK("00") "\n3A 66\n21\n29" },
	{ "factory", .controller = "st7701s", .otp_vcom = 0.9,
	  .list = BANK("10") "\nC0 3B 00" BANK("11") "\nB0 4D" BANK("00") "\n36 00" },
	{ "pages", .controller = "nv3052c",
	  .list = NV_PAGE("01") "\n3A 50\n28 47" NV_PAGE("02") "\nB0 02" NV_PAGE(
		  "00") "\n36 0A\n11 00\nwait_ms = 200\n29 00" },
	{ "flat", .controller = "st7789v",
	  .list = "\n01\nwait_ms = 150\n11\n36 00\n3A 66\nB0 11 F0\nBB 1A\nD0 A4 A1\n29" },
	{ "offset", .controller = "ili9341", .otp_vcom = 64, .untouched = "36",
	  .list = "\nC0 23\nC5 3E 28\n36 08" },
	{ "wide", .controller = "otm8009a",
	  .list = "\nFF00 80 09 01\nFF80 80 09\nC0B4 50\nD800 79 79\nD900 4E\n3A00 77\n1100\n2900",
	  .untouched = "FF00" },
};

static const struct setup {
	const char *model, *keys;
	bool is_strapped;
} setups[] = {
	{ "pd035qx2", "" },
	{ "pd035qx2", "readback = yes" },
	{ "pd050qx1", "" },
	{ "pd050qx1", "frame = 16-gap\nframe_rate_hz = 50" },
	{ "a030dw01", "" },
	{ "a030dw01", "backlight = panel" },
	{ "a030dw01", "backlight = panel\nreadback = no" },
	{ "acx567akm", "" },
	{ "acx567akm", "backlight = panel" },
	{ "acx567akm", "backlight = panel\nreadback = no" },
	{ "tx09d200vm0bpa", "" },
	{ "banks", "", .is_strapped = true },
	{ "banks", "readback = yes" },
	{ "factory", "", .is_strapped = true },
	{ "pages", "replay = yes" },
	{ "flat", "frame = 8-bit" },
	{ "offset", "readback = yes" },
	{ "wide", "frame = 16-bit" },
};

static void add_model(const struct module *module)
{
	_free_ char *list = xstrdup(module->list);
	_free_ char *text =
		xasprintf("[module]\ncontroller = %s\n"
			  "[timing]\nclock-frequency = 6000000\n"
			  "hactive = 240\nhfront-porch = 20\nhsync-len = 10\nhback-porch = 20\n"
			  "vactive = 320\nvfront-porch = 10\nvsync-len = 5\nvback-porch = 10\n"
			  "[init]\n",
			  module->controller);

	for (char *rest = list + 1, *line; (line = strsep(&rest, "\n"));) {
		_free_ char *before = text;

		text = xasprintf("%s%s%s\n", before, strchr(line, '=') ? "" : "send = ", line);
	}
	local_add_model(module->name, text);
}

static void load_models(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(modules); i++)
		if (modules[i].list)
			add_model(&modules[i]);
	ck_assert_pstr_eq(local_load_models(), NULL);
}

/* In memory where that can be had, since the database syncs each change. */
static char *make_directory(void)
{
	char *path = xasprintf("%s/paneld-random-XXXXXX",
			       access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");

	ck_assert_ptr_nonnull(mkdtemp(path));
	return path;
}

static void run_init(struct run *run, size_t index, struct fitting *fittings)
{
	const struct setup *setup = &setups[index];
	const char *seed = getenv("PANELD_TEST_SEED");

	*run = (struct run){ .seed = seed ? strtoull(seed, NULL, 10) : 1,
			     .directory = make_directory(),
			     .fittings = fittings,
			     .fitting_count = ARRAY_SIZE(modules) };
	run->dice = run->seed * 1000 + index;
	run->state_dir = xasprintf("%s/state", run->directory);
	snprintf(run->title, sizeof(run->title), "set-up %zu (%s)", index, setup->model);
	for (size_t i = 0; i < ARRAY_SIZE(modules); i++) {
		bool is_home = strcmp(modules[i].name, setup->model) == 0;

		fittings[i] = (struct fitting){ .module = &modules[i],
						.keys = is_home ? setup->keys : "",
						.is_strapped = is_home && setup->is_strapped,
						.section = json_pack("{s:s}", "serial", "A1"),
						.inputs = json_object(),
						.set = json_object(),
						.forced = json_object(),
						.loose = json_object(),
						.unsaved = json_object(),
						.presets = json_object(),
						.records = json_object() };
		if (is_home)
			run->home = run->fitting = &fittings[i];
	}
	ck_assert_msg(run->home, "%s is not among the modules", setup->model);
}

static void run_finish(struct run *run)
{
	for (size_t i = 0; i < run->fitting_count; i++) {
		const struct fitting *fitting = &run->fittings[i];
		json_t *const owned[] = { fitting->section, fitting->model,	 fitting->inputs,
					  fitting->set,	    fitting->loose,	 fitting->unsaved,
					  fitting->presets, fitting->swapped_in, fitting->records,
					  fitting->forced };

		for (size_t j = 0; j < ARRAY_SIZE(owned); j++)
			json_decref(owned[j]);
	}
	for (size_t i = 0; i < HISTORY_LINES; i++)
		free(run->history[i]);
	remove_tree(run->directory);
	free(run->directory);
	free(run->state_dir);
}

START_TEST(the_glass_has_what_was_asked_for_and_what_the_status_says)
{
	struct fitting fittings[ARRAY_SIZE(modules)];
	struct run run;

	run_init(&run, (size_t)_i, fittings);
	expect(&run, run_start(&run), "the configuration is refused");
	while (run.action++ < ACTIONS)
		act(&run);
	come_to_rest(&run);
	run_stop(&run);
	run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, load_models, local_free_models);
	tcase_add_loop_test(tests, the_glass_has_what_was_asked_for_and_what_the_status_says, 0,
			    ARRAY_SIZE(setups));
}
