/* This kiosk's daemon. Failures are printed, and return NULL or -EIO. */
#pragma once

#include <jansson.h>
#include <paneld.h>

/* `url` may be NULL. */
struct paneld *kiosk_open(const char *url);
/* The status of each panel, as an array. */
int kiosk_list_panels(struct paneld *kiosk, json_t **panels);
/* The page of records after *cursor, which starts at 0, and is 0 again after the last page. */
int kiosk_list_records(struct paneld *kiosk, json_int_t *cursor, json_t **records);
/* Returns how many were new. A refusal is not printed: it is -EINVAL, with a `reason` to free. */
int kiosk_add_records(struct paneld *kiosk, json_t *records, char **reason);
/* A new string, with numbers as short as the daemon wrote them. */
char *kiosk_dump(const json_t *json);
