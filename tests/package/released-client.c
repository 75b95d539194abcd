/*
 * An application of release 0.1.0, which calls each of its functions and reads the structs. It
 * needs a new "paneld --simulate=pd035qx2". It passes with that release's own daemon and library.
 */
#include <errno.h>
#include <math.h>
#include <paneld.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#define PANEL "pd035qx2"
#define CHECK(condition) check(condition, __LINE__, #condition)

static struct paneld *ctx;

static void check(bool holds, int line, const char *condition)
{
	if (holds)
		return;
	fprintf(stderr, __FILE__ ":%d: failed: %s %s\n", line, condition,
		ctx ? paneld_get_error(ctx) : "");
	exit(1);
}

static bool is(const char *found, const char *expected)
{
	return found && strcmp(found, expected) == 0;
}

/* To within one of the chip's steps. */
static bool is_near(double volts, double expected)
{
	return fabs(volts - expected) < 0.03;
}

static void use_power(void)
{
	struct paneld_status **panels, *status;

	CHECK(paneld_set_suspended(ctx, true) >= 0);
	CHECK(paneld_list_panels(ctx, &panels) == 1 && !panels[1]);
	CHECK(panels[0]->state == PANELD_POWER_OFF && panels[0]->target == PANELD_POWER_ON);
	paneld_release(panels);
	CHECK(paneld_set_suspended(ctx, false) >= 0);

	CHECK(paneld_set_power(ctx, PANEL, PANELD_POWER_ON, 0) >= 0);
	CHECK(paneld_set_backlight(ctx, PANEL, 40, 0) >= 0);
	CHECK(paneld_set_module(ctx, PANEL, "A1") >= 0);
	CHECK(paneld_get_status(ctx, PANEL, &status) >= 0);
	CHECK(is(status->name, PANEL) && is(status->model, PANEL) && status->simulated);
	CHECK(is(paneld_power_name(status->state), "on") && status->backlight_percent == 40);
	CHECK(status->dimmable && is(status->serial, "A1") && status->backlight_hours < 1);
	CHECK(status->calibration == PANELD_CALIBRATION_NONE && !status->preset);
	CHECK(!status->readback && status->recoveries == 0 && !status->error);
	paneld_release(status);

	CHECK(paneld_get_status(ctx, "absent", &status) == -ENOENT);
	CHECK(paneld_get_http_status(ctx) == 404 && strstr(paneld_get_error(ctx), "absent"));
}

static void use_settings(void)
{
	struct paneld_setting **settings, *setting;
	struct paneld_register **registers;
	struct paneld_preset **presets;

	CHECK(paneld_set_register(ctx, PANEL, "R0Ah", 0x400a, 0) == PANELD_WRITTEN_SENT);
	CHECK(paneld_get_register(ctx, PANEL, "0x0a", 0) == 0x400a);
	CHECK(paneld_set_register(ctx, PANEL, "0x08", 0xce, 0) < 0);
	CHECK(paneld_set_register(ctx, PANEL, "0x08", 0xce, PANELD_FORCE) >= 0);
	CHECK(paneld_list_registers(ctx, PANEL, &registers) > 1);
	CHECK(is(registers[0]->name, "R01h") && registers[0]->address == 1);
	CHECK(registers[0]->value == paneld_get_register(ctx, PANEL, "R01h", 0));
	paneld_release(registers);

	CHECK(paneld_set_flag(ctx, PANEL, "flip_x", true) >= 0);
	CHECK(paneld_set_choice(ctx, PANEL, "clock_edge", "falling") >= 0);
	CHECK(paneld_set_settings(ctx, PANEL, "{\"contrast\": 1.25}", 0) >= 0);
	CHECK(paneld_save_preset(ctx, PANEL, "shop", PANEL) >= 0);
	CHECK(paneld_set_number(ctx, PANEL, "contrast", 0.5) >= 0);
	CHECK(paneld_set_number(ctx, PANEL, "contrast", 99) == -EINVAL);
	CHECK(paneld_apply_preset(ctx, PANEL, "shop") >= 0);
	CHECK(paneld_list_presets(ctx, PANEL, &presets) == 2 && presets[0]->builtin);
	CHECK(is(presets[1]->name, "shop") && presets[1]->backlight_percent == 40);
	paneld_release(presets);
	CHECK(paneld_delete_preset(ctx, PANEL, "shop") >= 0);

	CHECK(paneld_get_setting(ctx, PANEL, "contrast", &setting) >= 0);
	CHECK(setting->type == PANELD_TYPE_NUMBER && setting->number == 1.25);
	paneld_release(setting);
	CHECK(paneld_get_setting(ctx, PANEL, "flip_x", &setting) >= 0);
	CHECK(setting->type == PANELD_TYPE_FLAG && setting->flag);
	paneld_release(setting);
	CHECK(paneld_get_setting(ctx, PANEL, "clock_edge", &setting) >= 0);
	CHECK(setting->type == PANELD_TYPE_CHOICE && is(setting->choice, "falling"));
	paneld_release(setting);
	CHECK(paneld_list_settings(ctx, PANEL, &settings) > 3 && settings[3]->name);
	paneld_release(settings);
}

static int read_meter(void *best_volts, double vcom, double *flicker_percent)
{
	*flicker_percent = isnan(vcom) ? 50 : 1 + 40 * fabs(vcom - *(double *)best_volts);
	return 0;
}

static void use_calibration(void)
{
	struct paneld_record **records, *record;
	struct paneld_search *search;
	double best_volts = 1.3;

	CHECK(paneld_save_vcom(ctx, PANEL, 1.5, "first", NULL) >= 0);
	CHECK(paneld_step_trial(ctx, PANEL, 2, 0) >= 0 && paneld_revert_trial(ctx, PANEL) >= 0);
	CHECK(paneld_get_calibration(ctx, PANEL, &record) >= 0);
	CHECK(record->id && is(record->model, PANEL) && is(record->serial, "A1"));
	CHECK(record->revision == 1 && is(record->source, "register"));
	CHECK(is_near(record->vcom, 1.5) && record->vcom_code > 0 && record->otp_code == -1);
	CHECK(isnan(record->flicker_percent) && is(record->method, "manual"));
	CHECK(!record->lot && is(record->note, "first") && strchr(record->measured_at, 'Z'));
	paneld_release(record);

	CHECK(paneld_search_vcom(ctx, PANEL, read_meter, &best_volts, &search) >= 0);
	CHECK(is(search->state, "done") && is_near(search->vcom, best_volts));
	CHECK(search->flicker_percent < 3 && !search->otp_good_enough);
	CHECK(paneld_save_trial(ctx, PANEL, NULL, &record) >= 0);
	CHECK(record->vcom_code == search->vcom_code);
	paneld_release(record);
	paneld_release(search);

	CHECK(paneld_save_otp(ctx, PANEL, NULL, NULL) >= 0);
	CHECK(paneld_roll_back(ctx, PANEL, 1, NULL) >= 0);
	CHECK(paneld_list_records(ctx, PANEL, "A1", &records) == 4);
	CHECK(is(records[2]->source, "otp") && is_near(records[3]->vcom, 1.5));
	paneld_release(records);
}

static void use_imports(void)
{
	static const char good[] = "serial,vcom\nB1,1.4\nB2,1.45\n", bad[] = "serial,vcom\nB3,99\n";
	struct paneld_import *result;
	struct paneld_bad_row **rows;

	CHECK(paneld_import_records(ctx, good, strlen(good), PANEL, NULL, NULL, PANELD_DRY_RUN,
				    NULL, NULL) >= 0);
	CHECK(paneld_import_records(ctx, good, strlen(good), PANEL, NULL, NULL, 0, &result, NULL) >=
	      0);
	CHECK(is(result->format, "csv") && result->rows == 2);
	CHECK(result->added == 2 && result->existing == 0);
	paneld_release(result);
	CHECK(paneld_import_records(ctx, bad, strlen(bad), PANEL, NULL, NULL, 0, NULL, &rows) ==
	      -EINVAL);
	CHECK(rows[0]->row == 2 && is(rows[0]->column, "vcom") && rows[0]->detail && !rows[1]);
	paneld_release(rows);
}

/* Looks for the text in what the last call wrote, and empties the file for the next. */
static bool wrote(FILE *file, const char *text)
{
	char start[256] = "";

	rewind(file);
	return fread(start, 1, sizeof(start) - 1, file) > 0 && strstr(start, text) &&
	       freopen(NULL, "w+", file);
}

static void use_files(void)
{
	FILE *file = fopen("written", "w+");
	char *reply;
	size_t size;

	CHECK(file);
	CHECK(paneld_export_records(ctx, PANEL, "B2", "json", file) >= 0 && wrote(file, "\"B2\""));
	CHECK(paneld_write_pattern(ctx, PANEL, "dot", file) >= 0 && wrote(file, "PNG"));
	CHECK(paneld_back_up(ctx, file) >= 0 && wrote(file, "SQLite format 3"));
	CHECK(paneld_write_metrics(ctx, file) >= 0 && wrote(file, "# HELP paneld_"));
	CHECK(paneld_write_openapi(ctx, file) >= 0 && wrote(file, "\"openapi\""));
	fclose(file);
	CHECK(paneld_request(ctx, "GET", "/v1/panels/" PANEL "/sim", NULL, 0, &reply, &size) ==
	      200);
	CHECK(strlen(reply) == size && strstr(reply, "\"violations\": []"));
	free(reply);
}

static void use_tokens(void)
{
	struct paneld_token **tokens, *token;
	struct paneld_identity *identity;

	CHECK(paneld_create_token(ctx, "till", "viewer", &token) >= 0 && token->secret);
	CHECK(paneld_list_tokens(ctx, &tokens) == 1 && is(tokens[0]->name, "till"));
	CHECK(is(tokens[0]->role, "viewer") && tokens[0]->created_at && !tokens[0]->secret);
	CHECK(paneld_revoke_token(ctx, "till") >= 0);
	CHECK(paneld_get_identity(ctx, &identity) >= 0 && is(identity->role, "technician"));
	paneld_release(identity);
	paneld_release(tokens);
	paneld_release(token);
}

static void await_event(struct paneld_watch *watch, const char *type, double percent)
{
	struct pollfd readable = { .fd = paneld_watch_get_fd(watch), .events = POLLIN };
	bool found = false;

	while (!found) {
		struct paneld_event *event;
		int r = paneld_watch_next(watch, &event);

		CHECK(r > 0 || (r == 0 && poll(&readable, 1, 60000) > 0));
		if (r == 0)
			continue;
		CHECK(is(event->panel, PANEL) && event->json[0] == '{');
		found = is(event->type, type) && event->status->backlight_percent == percent;
		paneld_release(event);
	}
}

static void use_events(void)
{
	struct paneld_watch *watch;

	CHECK(paneld_watch_new(ctx, &watch) >= 0);
	await_event(watch, "status", 40);
	CHECK(paneld_set_backlight(ctx, PANEL, 70, 0) >= 0);
	await_event(watch, "backlight", 70);
	paneld_watch_free(watch);
}

int main(void)
{
	CHECK(paneld_new(&ctx, NULL) >= 0 && strstr(paneld_get_url(ctx), "unix:"));
	CHECK(paneld_set_token(ctx, NULL) >= 0 && paneld_set_ca_file(ctx, "unused.pem") >= 0);
	paneld_set_timeout_ms(ctx, 60000);
	use_power();
	use_settings();
	use_events();
	use_calibration();
	use_imports();
	use_files();
	use_tokens();
	paneld_free(ctx);
	return 0;
}
