/* Switches a panel on and fades it to a level, as a kiosk does when someone walks up. */
#include <paneld.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
	struct paneld *ctx;
	int r;

	if (argc != 3 || paneld_new(&ctx, NULL) < 0) {
		fprintf(stderr, "Usage: [PANELD_URL=URL] dim PANEL PERCENT\n");
		return 2;
	}
	r = paneld_set_power(ctx, argv[1], PANELD_POWER_ON, 0);
	if (r >= 0)
		r = paneld_set_backlight(ctx, argv[1], strtod(argv[2], NULL), 300);
	if (r < 0)
		fprintf(stderr, "%s\n", paneld_get_error(ctx));

	paneld_free(ctx);
	return r < 0;
}
