/* Lists the panels. Build with: cc status.c $(pkg-config --cflags --libs libpaneld) */
#include <paneld.h>
#include <stdio.h>

int main(void)
{
	struct paneld_status **panels;
	struct paneld *ctx;

	if (paneld_new(&ctx, NULL) < 0)
		return 1;
	if (paneld_list_panels(ctx, &panels) < 0) {
		fprintf(stderr, "%s\n", paneld_get_error(ctx));
		paneld_free(ctx);
		return 1;
	}
	for (size_t i = 0; panels[i]; i++)
		printf("%s is a %s, and is %s\n", panels[i]->name, panels[i]->model,
		       paneld_power_name(panels[i]->state));

	paneld_release(panels);
	paneld_free(ctx);
	return 0;
}
