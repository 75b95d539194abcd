/* Calls about the daemon as a whole. */
#include "private.h"

PANELD_EXPORT int paneld_set_suspended(struct paneld *ctx, bool suspended)
{
	return call_with(ctx, json_pack("{s:b}", "suspended", suspended), NULL, "PUT", "/suspend");
}

PANELD_EXPORT int paneld_back_up(struct paneld *ctx, FILE *file)
{
	return http_download(ctx, "/v1/backup", file);
}

PANELD_EXPORT int paneld_write_metrics(struct paneld *ctx, FILE *file)
{
	return http_download(ctx, "/metrics", file);
}

PANELD_EXPORT int paneld_write_openapi(struct paneld *ctx, FILE *file)
{
	return http_download(ctx, "/v1/openapi.json", file);
}
