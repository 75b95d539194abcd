#include "private.h"

#define AT(member) offsetof(struct paneld_certificate, member)

static const struct member members[] = {
	{ NULL, "source", MEMBER_TEXT, AT(source) },
	{ NULL, "sha256", MEMBER_TEXT, AT(sha256) },
	{ NULL, "pem", MEMBER_TEXT, AT(pem) },
	{ NULL, "names", MEMBER_TEXTS, AT(names) },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_certificate), members };

PANELD_EXPORT int paneld_get_certificate(struct paneld *ctx,
					 struct paneld_certificate **certificate)
{
	return object_fetch(ctx, &layout, NULL, certificate, "/certificate", NULL);
}
