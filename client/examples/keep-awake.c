/* Keeps a screen from dimming during a payment. Here, the payment ends with standard input. */
#include <paneld.h>
#include <poll.h>
#include <stdio.h>

/* A short lease, renewed in good time, lets the screen sleep even if this program crashes. */
#define LEASE_S 30

static int payment_ends_within(int seconds)
{
	struct pollfd input = { .fd = 0, .events = POLLIN };

	return poll(&input, 1, seconds * 1000) != 0;
}

int main(int argc, char **argv)
{
	struct paneld *ctx;
	int r;

	if (argc != 2 || paneld_new(&ctx, NULL) < 0) {
		fprintf(stderr, "Usage: [PANELD_URL=URL] keep-awake PANEL\n");
		return 2;
	}
	do
		r = paneld_keep_awake(ctx, argv[1], LEASE_S);
	while (r >= 0 && !payment_ends_within(LEASE_S / 3));
	if (r >= 0)
		r = paneld_keep_awake(ctx, argv[1], 0);
	if (r < 0)
		fprintf(stderr, "%s\n", paneld_get_error(ctx));

	paneld_free(ctx);
	return r < 0;
}
