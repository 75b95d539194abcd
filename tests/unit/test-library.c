/* libpaneld against the real daemon. */
#include "live.h"

#include <errno.h>
#include <math.h>
#include <signal.h>

#define PANEL "pd035qx2"

START_TEST(panels_power_and_backlight)
{
	struct live *live = live_new_daemon();
	struct paneld_status **panels, *status;

	ck_assert_int_eq(paneld_set_backlight(live->ctx, PANEL, 70, 0), 0);
	ck_assert_int_eq(paneld_step_backlight(live->ctx, PANEL, -7.5, 0), 0);
	ck_assert_int_eq(paneld_list_panels(live->ctx, &panels), 2);
	ck_assert_str_eq(panels[0]->name, PANEL);
	ck_assert(panels[0]->lit && panels[0]->simulated && panels[0]->state == PANELD_POWER_ON);
	ck_assert_double_eq(panels[0]->backlight_percent, 62.5);
	ck_assert_double_eq(panels[0]->vcom, 1.548);
	ck_assert_double_eq(panels[0]->backlight_life_hours, 20000);
	ck_assert_int_eq(panels[1]->calibration, PANELD_CALIBRATION_UNSUPPORTED);
	ck_assert(isnan(panels[1]->vcom) && !panels[1]->error && !panels[2]);

	ck_assert_int_eq(paneld_set_power(live->ctx, PANEL, PANELD_POWER_OFF, PANELD_NO_WAIT), 0);
	ck_assert_int_eq(paneld_get_http_status(live->ctx), 202);
	ck_assert_int_eq(paneld_get_status(live->ctx, PANEL, &status), 0);
	ck_assert_int_eq(status->target, PANELD_POWER_OFF);
	paneld_release(status);

	/* What it has returned outlives the context. */
	live_free(live);
	ck_assert_str_eq(panels[1]->model, "acx567akm");
	paneld_release(panels);
}
END_TEST

START_TEST(registers_settings_and_presets)
{
	struct live *live = live_new_daemon();
	struct paneld *ctx = live->ctx;
	struct paneld_setting *setting, **settings;
	struct paneld_register **registers;
	struct paneld_preset **presets;

	ck_assert_int_eq(paneld_set_number(ctx, PANEL, "contrast", 1.3), PANELD_WRITTEN_SENT);
	ck_assert_int_eq(paneld_get_register(ctx, PANEL, "R0Ah", 0), 0x400a);
	ck_assert_int_eq(paneld_set_flag(ctx, PANEL, "flip_x", true), PANELD_WRITTEN_SENT);
	ck_assert_int_eq(paneld_list_registers(ctx, PANEL, &registers), 24);
	ck_assert(registers[0]->address == 0x01 && registers[0]->value == 0x2300);
	ck_assert(registers[23]->address == -1 && registers[23]->value == -1);
	paneld_release(registers);

	ck_assert_int_eq(paneld_save_preset(ctx, PANEL, "day", PANEL), 0);
	ck_assert_int_eq(paneld_set_register(ctx, PANEL, "0x04", 0x04c7, 0), -EINVAL);
	ck_assert_int_ge(paneld_set_register(ctx, PANEL, "0x04", 0x04c7, PANELD_FORCE), 0);
	ck_assert_int_eq(paneld_get_setting(ctx, PANEL, "colour", &setting), -ENOENT);
	ck_assert_int_eq(paneld_get_setting(ctx, PANEL, "con", &setting), 0);
	ck_assert_str_eq(setting->name, "contrast");
	paneld_release(setting);
	ck_assert_int_eq(paneld_get_setting(ctx, PANEL, "even_field_offset", &setting), 0);
	ck_assert(setting->type == PANELD_TYPE_CODE && setting->number == 3);
	paneld_release(setting);
	ck_assert_int_ge(paneld_set_settings(ctx, PANEL, "{\"CON\": 2, \"flip_x\": false}", 0), 0);

	ck_assert_int_eq(paneld_apply_preset(ctx, PANEL, "day"), PANELD_WRITTEN_SENT);
	ck_assert_int_gt(paneld_list_settings(ctx, PANEL, &settings), 2);
	ck_assert_str_eq(settings[0]->choice, "parallel-rgb");
	ck_assert(settings[1]->type == PANELD_TYPE_FLAG && settings[1]->flag);
	paneld_release(settings);
	ck_assert_int_eq(paneld_list_presets(ctx, PANEL, &presets), 2);
	ck_assert(presets[0]->builtin && !presets[1]->builtin);
	paneld_release(presets);
	ck_assert_int_eq(paneld_delete_preset(ctx, PANEL, "day"), 0);
	ck_assert_int_eq(paneld_delete_preset(ctx, PANEL, "day"), -ENOENT);

	ck_assert_int_eq(paneld_set_power(ctx, "acx567akm", PANELD_POWER_ON, 0), 0);
	ck_assert_int_eq(paneld_set_choice(ctx, "acx567akm", "cabc", "still"),
			 PANELD_WRITTEN_VERIFIED);
	ck_assert_int_eq(paneld_get_register(ctx, "acx567akm", "RDID1", PANELD_FROM_PANEL), 0x10);
	live_free(live);
}
END_TEST

START_TEST(modules_and_records)
{
	static const char serial[] = "A&B #1/ü+?";
	struct live *live = live_new_daemon();
	struct paneld *ctx = live->ctx;
	struct paneld_record *record, **records;

	ck_assert_int_ge(paneld_set_module(ctx, PANEL, serial), 0);
	ck_assert_int_eq(paneld_get_calibration(ctx, PANEL, &record), -ENOENT);
	ck_assert_int_eq(paneld_save_trial(ctx, PANEL, NULL, NULL), -EBUSY);
	ck_assert_int_ge(paneld_set_number(ctx, PANEL, "vcom", 1.454), 0);
	ck_assert_int_eq(paneld_save_trial(ctx, PANEL, "by eye", &record), 0);
	ck_assert(record->vcom_code == 115 && record->otp_code == -1 && !record->lot);
	ck_assert_str_eq(record->note, "by eye");
	ck_assert_str_eq(record->drive_inversion, "line");
	paneld_release(record);

	/* More than a page of them. */
	for (int i = 0; i < 100; i++)
		ck_assert_int_eq(paneld_save_vcom(ctx, PANEL, 1.5, NULL, NULL), 0);
	ck_assert_int_eq(paneld_save_otp(ctx, PANEL, NULL, NULL), 0);
	ck_assert_int_eq(paneld_revert_trial(ctx, PANEL), 0);
	ck_assert_int_eq(paneld_list_records(ctx, PANEL, serial, &records), 102);
	ck_assert(records[101]->revision == 102 && isnan(records[101]->vcom));
	ck_assert_str_eq(records[101]->serial, serial);
	paneld_release(records);
	live_free(live);
}
END_TEST

static int read_meter(void *best, double vcom, double *percent)
{
	*percent = isnan(vcom) ? 0.5 : 0.5 + 40 * fabs(vcom - *(double *)best);
	return *(double *)best > 0 ? 0 : -ENODEV;
}

START_TEST(searches_steps_and_rolls_back)
{
	struct live *live = live_new_daemon();
	struct paneld_search *search;
	struct paneld_record *record;
	double best = 1.454;

	ck_assert_int_eq(paneld_search_vcom(live->ctx, PANEL, read_meter, &best, &search), 0);
	ck_assert(search->vcom_code == 115 && search->otp_good_enough);
	paneld_release(search);
	ck_assert_int_eq(paneld_save_trial(live->ctx, PANEL, NULL, NULL), 0);
	ck_assert_int_eq(paneld_step_trial(live->ctx, PANEL, 2, 0), PANELD_WRITTEN_SENT);
	best = -1;
	ck_assert_int_eq(paneld_search_vcom(live->ctx, PANEL, read_meter, &best, NULL), -ENODEV);
	ck_assert_int_eq(paneld_get_register(live->ctx, PANEL, "R1Eh", 0), 0xf5);
	ck_assert_int_eq(paneld_roll_back(live->ctx, PANEL, 1, &record), 0);
	ck_assert(record->revision == 2 && record->vcom_code == 115);
	paneld_release(record);
	live_free(live);
}
END_TEST

START_TEST(errors_carry_the_daemons_reason)
{
	struct live *live = live_new_daemon();
	struct paneld *ctx = live->ctx;
	char *reply;

	ck_assert_int_eq(paneld_set_number(ctx, PANEL, "contrast", 9), -EINVAL);
	assert_contains(paneld_get_error(ctx), "allowed: 0 to 3.875");
	ck_assert_int_eq(paneld_get_status(ctx, "back?x", NULL), -ENOENT);
	assert_contains(paneld_get_error(ctx), "unknown panel \"back?x\"");
	ck_assert_int_eq(paneld_get_status(ctx, NULL, NULL), -EINVAL);
	ck_assert_int_eq(paneld_get_status(NULL, PANEL, NULL), -EINVAL);
	ck_assert_int_eq(paneld_set_number(ctx, PANEL, "contrast", NAN), -EINVAL);
	ck_assert_int_eq(paneld_set_token(ctx, "a\r\nHost: b"), -EINVAL);
	ck_assert_int_eq(paneld_request(ctx, "GET /", "/", NULL, 0, NULL, NULL), -EINVAL);

	ck_assert_int_eq(paneld_request(ctx, "POST", "/v1/health", "{}", 2, &reply, NULL),
			 -EOPNOTSUPP);
	assert_contains(reply, "\"status\": 405");
	free(reply);
	ck_assert_int_eq(paneld_request(ctx, "GET", "/v1/health", NULL, 0, &reply, NULL), 200);
	ck_assert_str_eq(paneld_get_error(ctx), "");
	free(reply);
	live_free(live);
}
END_TEST

START_TEST(records_as_files)
{
	static const char good[] = "serial,vcom\nA 1,1.454\n", bad[] = "serial,vcom\n\nB,9\n";
	struct live *live = live_new_daemon();
	struct paneld_bad_row **rows;
	struct paneld_import *result;
	char *text;
	size_t size;
	FILE *file = open_memstream(&text, &size), *full = fopen("/dev/full", "we");

	ck_assert_int_eq(paneld_import_records(live->ctx, bad, sizeof(bad) - 1, PANEL, NULL, NULL,
					       0, NULL, &rows),
			 -EINVAL);
	ck_assert(rows[0]->row == 3 && !rows[1]);
	ck_assert_str_eq(rows[0]->column, "vcom");
	paneld_release(rows);
	for (int i = 0; i < 3; i++) {
		ck_assert_int_eq(paneld_import_records(live->ctx, good, sizeof(good) - 1, PANEL,
						       NULL, NULL, i ? 0 : PANELD_DRY_RUN, &result,
						       &rows),
				 0);
		ck_assert(!rows && result->added == (i < 2) && result->existing == (i == 2));
		paneld_release(result);
	}
	for (int i = 0; i < 2; i++) {
		const char *sheet = "serial,vcom,date\nC,1.5,2025-06-01\n";
		const char *older = "serial,vcom,date\nC,1.2,2025-01-10\n";

		paneld_import_records(live->ctx, sheet, strlen(sheet), PANEL, NULL, NULL, 0, NULL,
				      NULL);
		ck_assert_int_eq(paneld_import_records(live->ctx, older, strlen(older), PANEL, NULL,
						       NULL, i ? PANELD_ALLOW_OLDER : 0, &result,
						       NULL),
				 0);
		ck_assert(result->older == !i && result->changed == i);
		paneld_release(result);
	}

	ck_assert_int_eq(paneld_export_records(live->ctx, NULL, "A 1", "csv", file), 0);
	ck_assert_ptr_nonnull(strstr(text, "\"A 1\",1.454,register,115,"));
	ck_assert_int_eq(paneld_export_records(live->ctx, NULL, NULL, "csv", full), -EIO);
	fclose(full);
	fclose(file);
	free(text);
	live_free(live);
}
END_TEST

START_TEST(tokens_and_identity)
{
	struct live *live = live_new_daemon();
	struct paneld_token *token, **tokens;
	struct paneld_identity *identity;

	ck_assert_int_eq(paneld_create_token(live->ctx, "page", "viewer", &token), 0);
	ck_assert_int_eq(paneld_list_tokens(live->ctx, &tokens), 1);
	ck_assert_str_eq(tokens[0]->created_at, token->created_at);
	ck_assert_ptr_null(tokens[0]->secret);
	paneld_release(tokens);

	ck_assert_int_eq(paneld_set_token(live->ctx, token->secret), 0);
	ck_assert_int_eq(paneld_get_identity(live->ctx, &identity), 0);
	ck_assert_str_eq(identity->role, "viewer");
	ck_assert_str_eq(identity->token, "page");
	ck_assert_int_eq(paneld_revoke_token(live->ctx, "page"), -EACCES);
	paneld_release(identity);

	ck_assert_int_eq(paneld_set_token(live->ctx, NULL), 0);
	ck_assert_int_eq(paneld_revoke_token(live->ctx, "page"), 0);
	ck_assert_int_eq(paneld_list_tokens(live->ctx, NULL), 0);
	paneld_release(token);
	live_free(live);
}
END_TEST

START_TEST(answers_that_are_files)
{
	/* A PNG's signature and first chunk, which gives 320 by 240. */
	static const char png[] = "\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\x40\0\0\0\xf0";
	struct live *live = live_new_daemon();
	size_t size, start;
	char *text;
	FILE *file = open_memstream(&text, &size);

	ck_assert_int_eq(paneld_write_description(live->ctx, PANEL, file), -EBUSY);
	ck_assert_int_eq(paneld_write_pattern(live->ctx, PANEL, "row", file), -EINVAL);
	ck_assert_int_eq(paneld_write_pattern(live->ctx, PANEL, NULL, NULL), -EINVAL);
	ck_assert_int_eq(paneld_write_pattern(live->ctx, PANEL, _i ? "dot" : NULL, file), 0);
	ck_assert_mem_eq(text, png, sizeof(png) - 1);
	start = size;
	ck_assert_int_eq(paneld_back_up(live->ctx, file), 0);
	ck_assert_str_eq(text + start, "SQLite format 3");
	start = size;
	ck_assert_int_eq(paneld_write_metrics(live->ctx, file), 0);
	assert_contains(text + start, "\n# TYPE paneld_power_state gauge\n");
	start = size;
	ck_assert_int_eq(paneld_write_openapi(live->ctx, file), 0);
	assert_contains(text + start, "\"openapi\": \"3.1");
	fclose(file);
	free(text);
	live_free(live);
}
END_TEST

START_TEST(suspends_and_resumes)
{
	struct live *live = live_new_daemon();
	struct paneld_status *status;

	ck_assert_int_eq(paneld_set_suspended(live->ctx, true), 0);
	ck_assert_int_eq(paneld_get_status(live->ctx, PANEL, &status), 0);
	ck_assert(status->state == PANELD_POWER_OFF && status->target == PANELD_POWER_ON);
	paneld_release(status);
	ck_assert_int_eq(paneld_set_power(live->ctx, PANEL, PANELD_POWER_ON, 0), -EBUSY);
	ck_assert_int_eq(paneld_set_suspended(live->ctx, false), 0);
	ck_assert_int_eq(paneld_set_power(live->ctx, PANEL, PANELD_POWER_ON, 0), 0);
	live_free(live);
}
END_TEST

START_TEST(survives_a_restart)
{
	struct live *live = live_new_daemon();

	live_kill(live, _i ? SIGKILL : SIGTERM);
	live_spawn_daemon(live, 300);
	ck_assert_int_eq(paneld_save_vcom(live->ctx, PANEL, 1.5, NULL, NULL), 0);
	live_kill(live, SIGKILL);
	live_spawn_daemon(live, 300);
	ck_assert_int_eq(paneld_list_records(live->ctx, PANEL, "SIM-0001", NULL), 1);
	live_free(live);
}
END_TEST

START_TEST(the_address_is_the_callers_then_the_environments)
{
	struct paneld *ctx;

	ck_assert_int_eq(paneld_new(&ctx, "ftp://host"), -EINVAL);
	unsetenv("PANELD_URL");
	ck_assert_int_eq(paneld_new(&ctx, NULL), 0);
	ck_assert_str_eq(paneld_get_url(ctx), "unix:/run/paneld/paneld.sock");
	paneld_free(ctx);
	setenv("PANELD_URL", "unix:/a", 1);
	ck_assert_int_eq(paneld_new(&ctx, NULL), 0);
	ck_assert_str_eq(paneld_get_url(ctx), "unix:/a");
	paneld_free(ctx);
	ck_assert_int_eq(paneld_new(&ctx, "unix:/b"), 0);
	ck_assert_str_eq(paneld_get_url(ctx), "unix:/b");
	paneld_free(ctx);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, panels_power_and_backlight);
	tcase_add_test(tests, registers_settings_and_presets);
	tcase_add_test(tests, modules_and_records);
	tcase_add_test(tests, searches_steps_and_rolls_back);
	tcase_add_test(tests, records_as_files);
	tcase_add_test(tests, tokens_and_identity);
	tcase_add_loop_test(tests, answers_that_are_files, 0, 2);
	tcase_add_test(tests, suspends_and_resumes);
	tcase_add_test(tests, errors_carry_the_daemons_reason);
	tcase_add_loop_test(tests, survives_a_restart, 0, 2);
	tcase_add_test(tests, the_address_is_the_callers_then_the_environments);
}
