/* The HTTP server on a socket, with a service whose one handler never replies by itself. */
#include "http/request.h"
#include "http/server.h"
#include "support.h"

#include <string.h>

static const char put[] = "PUT /value HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n";

static struct {
	char directory[32];
	struct loop loop;
	struct service service;
	struct server *server;
	int client;
	enum service_state state;
	struct http_request *request;
	struct timer completion;
	bool completes_at_once, was_suspended;
	int dispatches, replies;
} bench;

static enum service_state get_state(const struct http_request *request)
{
	return bench.state;
}

static void ignore(struct http_request *request)
{
}

static void dispatch(struct http_request *request)
{
	bench.dispatches++;
	bench.request = request;
	if (bench.completes_at_once)
		timer_set_after(&bench.completion, 0);
}

static void on_replied(struct http_request *request)
{
	bench.replies++;
	bench.was_suspended = request->wake != NULL;
}

static void complete(void *data)
{
	http_reply(bench.request, 204, NULL);
}

static const struct service_ops ops = {
	.routes = (const struct route[]){ { "PUT", "/value", ROLE_ANYONE }, { 0 } },
	.request_size = sizeof(struct http_request),
	.state = get_state,
	.init = ignore,
	.dispatch = dispatch,
	.replied = on_replied,
	.finish = ignore,
};

/* Starts the server, and runs it until the request has been dispatched or turned away. */
static void send_request(void)
{
	_free_ char *text = NULL;
	struct address address;
	struct error error;

	strcpy(bench.directory, "/tmp/paneld-XXXXXX");
	ck_assert(mkdtemp(bench.directory));
	text = xasprintf("unix:%s/sock", bench.directory);
	bench.service.ops = &ops;
	ck_assert_int_ge(loop_init(&bench.loop), 0);
	timer_init(&bench.completion, &bench.loop.clock, complete, NULL);
	ck_assert_int_eq(address_parse(text, &address, &error), 0);
	ck_assert_int_eq(server_new(address_listen(&address, &error), &address, &bench.loop,
				    &bench.service, &bench.server, &error),
			 0);

	bench.client = socket(AF_UNIX, SOCK_STREAM, 0);
	ck_assert_int_eq(connect(bench.client, &address.any, sizeof(address.local)), 0);
	ck_assert_int_eq(write(bench.client, put, strlen(put)), strlen(put));
	while (!bench.dispatches && !bench.replies)
		ck_assert_int_ge(sd_event_run(bench.loop.event, TIME_NEVER), 0);
}

static const char *stop_and_read_reply(void)
{
	static char reply[1024];
	ssize_t length;

	bench.state = SERVICE_STOPPED;
	server_free(bench.server);
	length = recv(bench.client, reply, sizeof(reply) - 1, MSG_WAITALL);
	ck_assert_int_gt(length, 0);
	reply[length] = '\0';
	ck_assert_int_eq(bench.replies, 1);
	close(bench.client);
	loop_finish(&bench.loop);
	remove_tree(bench.directory);
	return reply;
}

static void reset(void)
{
	memset(&bench, 0, sizeof(bench));
}

START_TEST(a_request_that_waits_at_the_stop_is_neither_run_again_nor_told_to_retry)
{
	const char *reply;

	send_request();
	reply = stop_and_read_reply();
	assert_contains(reply, "HTTP/1.1 503");
	assert_contains(reply, "may have taken effect");
	ck_assert(!strstr(reply, "Retry-After"));
	ck_assert_int_eq(bench.dispatches, 1);
}
END_TEST

START_TEST(a_request_that_is_woken_early_goes_on_waiting)
{
	send_request();
	http_wake(bench.request);
	while (!bench.request->wake)
		ck_assert_int_ge(sd_event_run(bench.loop.event, TIME_NEVER), 0);
	complete(NULL);
	assert_contains(stop_and_read_reply(), "HTTP/1.1 204");
	ck_assert_int_eq(bench.dispatches, 1);
}
END_TEST

START_TEST(a_handler_that_fails_with_eshutdown_invites_no_retry)
{
	const char *reply;

	send_request();
	http_refuse(bench.request, ESHUTDOWN, "the device has gone");
	reply = stop_and_read_reply();
	assert_contains(reply, "the device has gone");
	ck_assert(!strstr(reply, "Retry-After"));
}
END_TEST

START_TEST(a_change_that_comes_during_the_stop_is_told_to_retry)
{
	bench.state = SERVICE_STOPPING;
	send_request();
	assert_contains(stop_and_read_reply(), "Retry-After: 1");
	ck_assert_int_eq(bench.dispatches, 0);
}
END_TEST

START_TEST(a_completion_that_is_due_at_once_needs_no_suspension)
{
	bench.completes_at_once = true;
	send_request();
	assert_contains(stop_and_read_reply(), "HTTP/1.1 204");
	ck_assert(!bench.was_suspended);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, reset, NULL);
	tcase_add_test(tests,
		       a_request_that_waits_at_the_stop_is_neither_run_again_nor_told_to_retry);
	tcase_add_test(tests, a_request_that_is_woken_early_goes_on_waiting);
	tcase_add_test(tests, a_handler_that_fails_with_eshutdown_invites_no_retry);
	tcase_add_test(tests, a_change_that_comes_during_the_stop_is_told_to_retry);
	tcase_add_test(tests, a_completion_that_is_due_at_once_needs_no_suspension);
}
