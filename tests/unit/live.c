#include "live.h"

#include "base/address.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>

struct live *live_new(void)
{
	struct live *live = xcalloc(1, sizeof(*live));

	*live = (struct live){ .directory = "/tmp/paneld-XXXXXX" };
	ck_assert_ptr_nonnull(mkdtemp(live->directory));
	live->url = xasprintf("unix:%s/sock", live->directory);
	ck_assert_int_eq(paneld_new(&live->ctx, live->url), 0);
	return live;
}

void live_free(struct live *live)
{
	if (live->pid)
		live_kill(live, SIGKILL);
	remove_tree(live->directory);
	paneld_free(live->ctx);
	free(live->url);
	free(live);
}

/* Returns whether this is the child, which does not outlive a test that fails. */
static bool spawn(struct live *live)
{
	live->pid = fork();
	ck_assert_int_ge(live->pid, 0);
	if (live->pid == 0)
		prctl(PR_SET_PDEATHSIG, SIGKILL);
	return live->pid == 0;
}

void live_spawn_daemon(struct live *live, unsigned int delay_ms)
{
	if (!spawn(live))
		return;
	usleep(delay_ms * 1000);
	execl("./paneld", "paneld", "--simulate=pd035qx2,acx567akm", "--listen", live->url,
	      "--state-dir", live->directory, NULL);
	_exit(127);
}

struct live *live_new_daemon(void)
{
	struct live *live = live_new();

	live_spawn_daemon(live, 0);
	for (int tries = 0; paneld_set_power(live->ctx, "pd035qx2", PANELD_POWER_ON, 0) < 0;
	     tries++) {
		ck_assert_msg(tries < 2000, "%s", paneld_get_error(live->ctx));
		usleep(10000);
	}
	return live;
}

void live_kill(struct live *live, int signal_number)
{
	kill(live->pid, signal_number);
	waitpid(live->pid, NULL, 0);
	live->pid = 0;
}

static void serve(int listener, int events, const char *const *replies, size_t count)
{
	char request[4096];
	int client = -1;

	for (size_t next = 0; next < count;) {
		struct pollfd waiting[] = { { listener, POLLIN }, { client, POLLIN } };
		size_t length;

		poll(waiting, ARRAY_SIZE(waiting), -1);
		if (waiting[0].revents) {
			close_pointer(&client);
			client = accept(listener, NULL, NULL);
			dprintf(events, "c");
		}
		if (read(client, request, sizeof(request)) <= 0) {
			close(client);
			client = -1;
			continue;
		}
		dprintf(events, "%c", request[0]);
		if (!replies[next])
			break;
		length = strcspn(replies[next], "!");
		dprintf(client, "%.*s", (int)length, replies[next]);
		if (replies[next++][length]) {
			close(client);
			client = -1;
		}
	}
	pause();
}

int live_spawn_fake(struct live *live, const char *const *replies, size_t count)
{
	struct address address;
	struct error error;
	int listener, events[2];

	ck_assert_int_eq(address_parse(live->url, &address, &error), 0);
	listener = address_listen(&address, &error);
	ck_assert_int_ge(listener, 0);
	fcntl(listener, F_SETFL, 0);
	ck_assert_int_eq(pipe2(events, O_NONBLOCK), 0);
	if (spawn(live)) {
		serve(listener, events[1], replies, count);
		_exit(0);
	}
	close(listener);
	close(events[1]);
	return events[0];
}
