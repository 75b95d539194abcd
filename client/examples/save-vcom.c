/* Names the module that has been fitted and saves its VCOM, as a production line does. */
#include <paneld.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
	struct paneld_record *record = NULL;
	struct paneld *ctx;
	int r;

	if (argc != 4 || paneld_new(&ctx, NULL) < 0) {
		fprintf(stderr, "Usage: [PANELD_URL=URL] save-vcom PANEL SERIAL VOLTS\n");
		return 2;
	}
	r = paneld_set_module(ctx, argv[1], argv[2]);
	if (r >= 0)
		r = paneld_save_vcom(ctx, argv[1], strtod(argv[3], NULL), NULL, &record);
	if (r < 0)
		fprintf(stderr, "%s\n", paneld_get_error(ctx));
	else
		printf("revision %d: %.3f V\n", record->revision, record->vcom);

	paneld_release(record);
	paneld_free(ctx);
	return r < 0;
}
