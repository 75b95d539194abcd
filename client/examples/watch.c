/* Prints why each screen is as it is, whenever that changes, and outlives the daemon's restarts. */
#include <paneld.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

static void show(const struct paneld_event *event)
{
	/* "status" comes with each connection: the time to send a lease or a reading again. */
	if (strcmp(event->type, "status") == 0 || strcmp(event->type, "control") == 0)
		printf("%s: %s\n", event->panel, event->status->control_reason);
	fflush(stdout);
}

int main(void)
{
	struct pollfd ready = { .events = POLLIN };
	struct paneld_watch *watch;
	struct paneld *ctx;
	bool away = false;

	if (paneld_new(&ctx, NULL) < 0)
		return 1;
	if (paneld_watch_new(ctx, &watch) < 0) {
		paneld_free(ctx);
		return 1;
	}
	ready.fd = paneld_watch_get_fd(watch);
	while (poll(&ready, 1, -1) > 0) {
		struct paneld_event *event;
		int r = paneld_watch_next(watch, &event);

		if (r > 0) {
			show(event);
			paneld_release(event);
			away = false;
		} else if (r < 0 && !away) {
			/* The watch keeps trying, and each try that fails is another error. */
			fprintf(stderr, "%s\n", paneld_get_error(ctx));
			away = true;
		}
	}
	paneld_watch_free(watch);
	paneld_free(ctx);
	return 1;
}
