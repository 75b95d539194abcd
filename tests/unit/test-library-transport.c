/* libpaneld against servers that are absent, hang, break off or are not paneld. */
#include "live.h"

#include <errno.h>

#define REPLY(status, length, body)                                                                \
	"HTTP/1.1 " #status " X\r\nContent-Length: " #length "\r\n\r\n" body
#define FINE REPLY(200, 12, "{\"name\":\"a\"}")

static void assert_events(int fd, const char *expected)
{
	char events[32] = "";

	ck_assert_int_gt(read(fd, events, sizeof(events) - 1), 0);
	ck_assert_str_eq(events, expected);
	close(fd);
}

START_TEST(an_absent_server)
{
	struct live *live = live_new();

	ck_assert_int_eq(paneld_get_status(live->ctx, "a", NULL), -ECONNREFUSED);
	assert_contains(paneld_get_error(live->ctx), live->url);
	ck_assert_int_eq(paneld_get_http_status(live->ctx), 0);
	live_free(live);
}
END_TEST

static const struct {
	const char *reply;
	int result;
} bad_replies[] = {
	{ NULL, -ETIMEDOUT },
	{ REPLY(200, 12, "{\"na"), -ETIMEDOUT },
	{ REPLY(200, 12, "{\"na!"), -ECONNRESET },
	{ "!", -ECONNRESET },
	{ "SSH-2.0-server\r\n!", -EPROTO },
	{ REPLY(200, 6, "<html>"), -EPROTO },
	{ REPLY(200, 0, ""), -EPROTO },
	{ REPLY(200, 2, "[]"), -EPROTO },
	{ REPLY(200, 10, "{\"name\":1}"), -EPROTO },
	{ REPLY(502, 6, "<html>"), -EPROTO },
	{ REPLY(503, 14, "{\"detail\":\"x\"}"), -EIO },
};

START_TEST(a_bad_reply)
{
	struct live *live = live_new();
	struct paneld_status *status = NULL;
	int events = live_spawn_fake(live, &bad_replies[_i].reply, 1);

	paneld_set_timeout_ms(live->ctx, bad_replies[_i].result == -ETIMEDOUT ? 200 : 20000);
	ck_assert_int_eq(paneld_get_status(live->ctx, "a", &status), bad_replies[_i].result);
	ck_assert(!status && *paneld_get_error(live->ctx));
	close(events);
	live_free(live);
}
END_TEST

START_TEST(the_connection_is_kept_and_a_safe_request_repeated)
{
	static const char *const replies[] = { FINE, FINE, "!", FINE };
	struct live *live = live_new();
	int events = live_spawn_fake(live, replies, ARRAY_SIZE(replies));

	ck_assert_int_eq(paneld_get_status(live->ctx, "a", NULL), 0);
	ck_assert_int_eq(paneld_set_backlight(live->ctx, "a", 5, 0), 0);
	ck_assert_int_eq(paneld_set_power(live->ctx, "a", PANELD_POWER_ON, 0), 0);
	assert_events(events, "cGPPcP");
	live_free(live);
}
END_TEST

START_TEST(saving_a_record_is_never_repeated)
{
	static const char *const replies[] = { FINE, "!", FINE };
	struct live *live = live_new();
	int events = live_spawn_fake(live, replies, ARRAY_SIZE(replies));

	ck_assert_int_eq(paneld_get_status(live->ctx, "a", NULL), 0);
	ck_assert_int_eq(paneld_save_vcom(live->ctx, "a", 1.5, NULL, NULL), -ECONNRESET);
	assert_contains(paneld_get_error(live->ctx), "may have been carried out");
	assert_events(events, "cGcP");
	live_free(live);
}
END_TEST

START_TEST(a_download_from_a_silent_server_ends)
{
	static const char *const replies[] = { NULL };
	struct live *live = live_new();
	int events = live_spawn_fake(live, replies, ARRAY_SIZE(replies));

	paneld_set_timeout_ms(live->ctx, 200);
	ck_assert_int_eq(paneld_back_up(live->ctx, stdout), -ETIMEDOUT);
	close(events);
	live_free(live);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, an_absent_server);
	tcase_add_loop_test(tests, a_bad_reply, 0, ARRAY_SIZE(bad_replies));
	tcase_add_test(tests, the_connection_is_kept_and_a_safe_request_repeated);
	tcase_add_test(tests, a_download_from_a_silent_server_ends);
	tcase_add_test(tests, saving_a_record_is_never_repeated);
}
