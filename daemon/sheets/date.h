/* Dates as people and spreadsheets write them. */
#pragma once

#include "base/error.h"

enum date_order {
	DATES_UNKNOWN = 0,
	DATES_DMY = 1 << 0,
	DATES_MDY = 1 << 1,
	DATES_YMD = 1 << 2,
};

#define DATE_SIZE sizeof("2026-01-31T09:30:00Z")

/* Converts to that form. A time without a zone is taken as UTC, and a day as its midnight. */
int date_read(const char *text, enum date_order order, char date[DATE_SIZE], struct error *error);
/* Gives a date of that form its time of day, unless it has one. */
int date_add_time(char date[DATE_SIZE], const char *text, struct error *error);
/* The order that a date such as 31/01/2026 proves. */
enum date_order date_shown_order(const char *text);
