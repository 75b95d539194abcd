#include "sheets/cell.h"

#include "base/blank.h"
#include "base/json.h"
#include "base/serial.h"
#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define DIGITS "0123456789"
#define CELL_LENGTH_MAX 4096
/* Far finer than any module's step. */
#define VOLTS_DECIMALS 4
#define STORED_DECIMALS 6

const struct column columns[] = {
	{ "model", CELL_TEXT,
	  "model, modelname, modelno, modelnumber, panelmodel, modulemodel, partno, partnumber, pn" },
	{ "serial", CELL_NAME,
	  "serial, serialno, serialnr, serialnum, serialnumber, sn, panelserial, moduleserial, panelsn, modulesn" },
	{ "vcom", CELL_VOLTS, "vcom, vcomdc, vcomvoltage, vcomvalue, bestvcom" },
	{ "source", CELL_KEYWORD, "source, vcomsource" },
	{ "vcom_code", CELL_WHOLE, "vcomcode" },
	{ "otp_code", CELL_WHOLE, "otpcode" },
	{ "flicker_percent", CELL_PERCENT, "flicker, flickerpercent, flickerpct" },
	{ "method", CELL_TEXT, "method" },
	{ "lot", CELL_NAME, "lot, lotno, lotnumber, lotid, lotcode, batch, batchno, batchnumber" },
	{ "operator", CELL_TEXT,
	  "operator, operatorname, technician, tester, measuredby, testedby" },
	{ "measured_at", CELL_DATE,
	  "measuredat, measuredon, measured, date, datetime, timestamp, datemeasured, measurementdate, testdate, calibrationdate, calibratedat" },
	{ "note", CELL_TEXT, "note, notes, comment, comments, remark, remarks" },
	{ "drive", CELL_OBJECT, "drive" },
	{ "revision", CELL_WHOLE, "revision" },
	{ "id", CELL_KEYWORD, "id, uuid" },
	{ "measured_under", CELL_OBJECT, "measuredunder" },
	{ 0 },
};

const struct column *column_by_key(const char *key)
{
	FOR_EACH(column, columns)
		if (strcmp(column->name, key) == 0)
			return column;
	return NULL;
}

char *cell_trim(char *text)
{
	return text_trim(blank_tidy(text, text));
}

const char *cell_after_minus(const char *text)
{
	static const char *const signs[] = { "-", "\xe2\x88\x92", "\xe2\x80\x93" };

	for (size_t i = 0; i < ARRAY_SIZE(signs); i++)
		if (text_after(text, signs[i]))
			return text + strlen(signs[i]);
	return text;
}

/* The same words give the same record, whichever system's line ends and accents they came with. */
static json_t *tidy_text(char *text)
{
	_free_ char *composed = NULL;
	char *to = text;

	for (const char *at = text; *at; at++)
		if (*at != '\r' || at[1] != '\n')
			*to++ = *at == '\r' ? '\n' : *at;
	*to = '\0';
	composed = blank_compose_accents(text);
	return json_string_nocheck(composed);
}

static json_t *read_name(const char *text)
{
	_free_ char *name = serial_clean(text);

	return json_string_nocheck(name);
}

/* Cuts the unit off the end, if it is there. */
static bool cut_unit(char *text, const char *unit)
{
	size_t length = strlen(text), unit_length = strlen(unit);

	if (length < unit_length || strcasecmp(text + length - unit_length, unit) != 0)
		return false;
	text[length - unit_length] = '\0';
	return true;
}

static bool to_decimal(char *text, double *number)
{
	char *comma = strchr(text, ',');

	if (comma)
		*comma = '.';
	return text_to_double(text_trim(text), number);
}

static int read_volts(char *text, const struct cell_format *format, json_t **value,
		      struct error *error)
{
	bool millivolts = format->millivolts;
	size_t sign = (size_t)(cell_after_minus(text) - text);
	const char *mark;
	double number;

	if (sign) {
		text += sign - 1;
		*text = '-';
	}
	if (cut_unit(text, "mV"))
		millivolts = true;
	else if (cut_unit(text, "V"))
		millivolts = false;
	if (!to_decimal(text, &number))
		return error_set(error, EINVAL,
				 "is no voltage; allowed: the likes of 1.55, 1,55 V and 1550 mV");
	mark = strchr(text, '.');
	if (millivolts && mark && mark - cell_after_minus(text) <= 2 &&
	    strspn(mark + 1, DIGITS) == 3 && !strpbrk(mark, "eE"))
		return error_set(
			error, EINVAL,
			"is ambiguous in millivolts; allowed: a number with no thousands separator");
	*value = json_rounded(millivolts ? number / 1000 : number,
			      format->exact ? STORED_DECIMALS : VOLTS_DECIMALS);
	return 0;
}

static int read_percent(char *text, json_t **value, struct error *error)
{
	double number;

	cut_unit(text, "%");
	if (!to_decimal(text, &number) || fabs(number) > 1e9)
		return error_set(error, EINVAL,
				 "is no percentage; allowed: the likes of 0.8 and 0,8 %%");
	*value = json_real(number);
	return 0;
}

static int read_whole(char *text, json_t **value, struct error *error)
{
	uint64_t whole;
	double number;

	if (text_to_unsigned(text, INT32_MAX, &whole))
		number = (double)whole;
	else if (!to_decimal(text, &number) || number != trunc(number) || fabs(number) > INT32_MAX)
		return error_set(error, EINVAL,
				 "is no whole number; allowed: the likes of 119 and 0x77");
	*value = json_integer((json_int_t)number);
	return 0;
}

static int read_object(const char *text, json_t **value, struct error *error)
{
	if (*text == '{')
		*value = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
	return *value ? 0 : error_set(error, EINVAL, "is no JSON object of settings");
}

static json_t *read_keyword(char *text)
{
	for (char *at = text; *at; at++)
		*at = (char)tolower((unsigned char)*at);
	return json_string_nocheck(text);
}

static int read_setting(char *text, const struct cell_format *format, json_t **value,
			struct error *error)
{
	if (strcasecmp(text, "true") != 0 && strcasecmp(text, "false") != 0)
		return read_volts(text, format, value, error);
	*value = json_boolean(strcasecmp(text, "true") == 0);
	return 0;
}

/* An error's text is to follow the cell's. */
static int convert(enum cell_type type, char *text, const struct cell_format *format,
		   json_t **value, struct error *error)
{
	size_t digits = strspn(text, "+-" DIGITS);

	if (type != CELL_TEXT && type != CELL_NAME && digits &&
	    (strcmp(text + digits, ".") == 0 || strcmp(text + digits, ",") == 0))
		return error_set(error, EINVAL,
				 "seems cut short: no digit follows its decimal mark");
	switch (type) {
	case CELL_NAME:
		*value = strpbrk(text, "\r\n") ? tidy_text(text) : read_name(text);
		return 0;
	case CELL_WHOLE:
		return read_whole(text, value, error);
	case CELL_VOLTS:
		return read_volts(text, format, value, error);
	case CELL_SETTING:
		return read_setting(text, format, value, error);
	case CELL_PERCENT:
		return read_percent(text, value, error);
	case CELL_OBJECT:
		return read_object(text, value, error);
	case CELL_KEYWORD:
		*value = read_keyword(text);
		return 0;
	default:
		*value = tidy_text(text);
		return 0;
	}
}

static bool means_none(const char *text)
{
	return strcmp(text, "-") == 0 || strcasecmp(text, "n/a") == 0 ||
	       strcasecmp(text, "null") == 0;
}

int cell_read(const struct column *column, const char *text, const struct cell_format *format,
	      json_t **value, struct error *error)
{
	bool is_text = column->type == CELL_TEXT || column->type == CELL_NAME;
	char copy[CELL_LENGTH_MAX + 1], date[DATE_SIZE], *trimmed;
	size_t length = strlen(text);
	struct error cause;
	int r;

	*value = NULL;
	if (length > CELL_LENGTH_MAX)
		return error_set(error, EINVAL,
				 "%zu bytes are too long for %s; is a quote left open?", length,
				 column->name);
	if (!text_is_utf8(text, length))
		return error_set(
			error, EINVAL,
			"\"%.80s\" is not UTF-8; save the file as that, or give its code page as the option charset, such as windows-1251 or gbk",
			text);
	if (is_text && format->exact) {
		*value = length ? json_stringn_nocheck(text, length) : NULL;
		return 0;
	}
	/* The strings inside an object are a stored record's text too. */
	trimmed = text_trim(column->type == CELL_OBJECT && format->exact && *text == '{'
				    ? memcpy(copy, text, length + 1)
				    : blank_tidy(copy, text));
	if (!*trimmed || (!is_text && means_none(trimmed)))
		return 0;
	if (column->type == CELL_DATE) {
		r = date_read(trimmed, format->dates, date, error);
		*value = r == 0 ? json_string_nocheck(date) : NULL;
		return r;
	}
	if (convert(column->type, trimmed, format, value, &cause) < 0)
		return error_set(error, EINVAL, "\"%.80s\" %s", text, cause.text);
	return 0;
}
