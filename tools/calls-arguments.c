/* The bytes that a call sends, or the time that it waits. */
#include "calls.h"

#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Past this, a wait that names no unit more likely counts microseconds or turns of a loop. */
#define UNITLESS_MAX_MS 2000
#define COMPUTED "has a value that is computed, or defined elsewhere; write the number in its place"

static void add_value(struct reader *reader, struct action *action, uint32_t value)
{
	if (reader->value_count == reader->value_capacity) {
		reader->value_capacity = 2 * reader->value_capacity + 256;
		reader->values = xrealloc(reader->values, reader->value_capacity, sizeof(value));
	}
	reader->values[reader->value_count++] = value;
	action->count++;
}

static bool read_value(const struct reader *reader, const struct token *at, const struct token *end,
		       uint32_t *value)
{
	return constant_read_whole(&reader->input, &at, UINT32_MAX, value) && at == end;
}

/* Such as dbi, &ctx->dsi or self, and unlike a command that has a name or is in a variable. */
static bool is_handle(const struct token *at, const struct token *end)
{
	bool has_lower_case = false;

	for (; at < end; at++) {
		if (at->kind == TOKEN_SIGN ? !strchr("&*.->", *at->text) : at->kind != TOKEN_NAME)
			return false;
		if (name_has(at, "reg register cmd command addr address index val value data buf "
				 "buffer i null none bytes"))
			return false;
		for (size_t i = 0; i < at->length; i++)
			has_lower_case |= islower((unsigned char)at->text[i]) != 0;
	}
	return has_lower_case;
}

static bool read_string(struct reader *reader, struct action *action, const struct token *string)
{
	bool is_bytes = isalpha((unsigned char)*string->text);
	const char *at = string->text + 1 + is_bytes, *end = string->text + string->length - 1;

	while (at < end) {
		uint8_t byte = (uint8_t)*at;

		if (end - at >= 4 && text_after(at, "\\x") &&
		    text_to_bytes((char[]){ at[2], at[3], '\0' }, &byte, 1) == 1)
			at += 4;
		else if (is_bytes && isprint(byte) && byte != '\\' && byte != (uint8_t)*end)
			at++;
		else
			return false;
		add_value(reader, action, byte);
	}
	return true;
}

/* [1, 2], (uint8_t[]){ 1, 2 }, bytes((1, 2)), b"\x01\x02", or NULL for none. */
static bool read_array(struct reader *reader, struct action *action, const struct token *at,
		       const struct token *end)
{
	uint32_t value;

	if ((token_is(at, "bytes") || token_is(at, "bytearray")) &&
	    at + 1 + at[1].span == end - 1) {
		at += 2;
		end--;
	} else if (token_is(at, "(") && at->span && token_is(at + at->span + 1, "{")) {
		for (const struct token *type = at; type < at + at->span; type++)
			if (name_has(type, "16 32 short long int"))
				return false;
		at += at->span + 1;
	}
	if (at + 1 == end)
		return token_is(at, "NULL") || token_is(at, "nullptr") || token_is(at, "None") ||
		       (at->kind == TOKEN_STRING && read_string(reader, action, at));
	if (at >= end || at + at->span != --end)
		return false;
	for (at++; at < end; at = argument_end(at, end) + 1) {
		if (!read_value(reader, at, argument_end(at, end), &value))
			return false;
		add_value(reader, action, value);
	}
	return true;
}

/* What follows an array can only be its length, which wins over the bytes written. */
static void read_length(struct reader *reader, struct action *action, size_t size,
			const struct token *at, const struct token *end)
{
	uint32_t length;

	if (!read_value(reader, at, end, &length))
		action->problem = "has more after its bytes than their number";
	else if (length > size)
		action->problem = "declares more bytes than it holds";
	else if (length < size && (length > 0 || size > 1))
		action->problem = "declares fewer bytes than it holds; make the two agree";
	else
		action->count -= size - length;
}

void arguments_read_bytes(struct reader *reader, struct action *action, const struct token *open)
{
	const struct token *at = open + 1, *end = open + open->span;
	uint32_t value;

	action->first = reader->value_count;
	action->handle = action->handle_end = at;
	for (const struct token *next; at < end && !action->problem; at = next + 1) {
		size_t before = action->count;

		next = argument_end(at, end);
		if (read_value(reader, at, next, &value)) {
			add_value(reader, action, value);
		} else if (at == open + 1 && is_handle(at, next)) {
			action->handle_end = next;
		} else if (!read_array(reader, action, at, next)) {
			action->problem = COMPUTED;
		} else {
			action->has_array = true;
			if (before > (action->role != ROLE_DATA))
				action->problem =
					"has several numbers before its bytes; leave only the command";
			else if (next + 1 < end)
				read_length(reader, action, action->count - before, next + 1, end);
			break;
		}
	}
	if (!action->problem && action->count == 0)
		action->problem = COMPUTED;
}

/* Comments are no tokens, but one that says "us" after a bare Delay() is reason to doubt. */
static bool is_marked_us(const struct token *close)
{
	for (const char *at = close->text + 1; *at && *at != '\n' && at < close->text + 80; at++)
		if (!isalpha((unsigned char)at[-1]) && at[-1] != '_' &&
		    strncasecmp(at, "us", 2) == 0 && !isalpha((unsigned char)at[2]))
			return true;
	return false;
}

static enum unit guess_unit(const struct reader *reader, const struct action *action,
			    const struct token *close, double value)
{
	const struct function *function = functions_find(&reader->functions, action->name);
	const struct token *parameters = function ? function->parameters : NULL;
	struct parts parts;

	if (parameters) {
		parts_split(&parts, parameters, parameters + MIN(parameters->span, 8));
		if (parts_unit(&parts) != UNIT_NONE)
			return parts_unit(&parts);
	}
	/* Seconds to POSIX and Python, and milliseconds to some vendors. */
	if (action->name->length == 5 && text_after(action->name->text, "sleep"))
		return reader->is_python ? UNIT_S : UNIT_UNCLEAR;
	if (value != trunc(value) || value > UNITLESS_MAX_MS || is_marked_us(close))
		return UNIT_UNCLEAR;
	return UNIT_NONE;
}

void arguments_read_wait(struct reader *reader, struct action *action, const struct token *open)
{
	const struct token *at = open + 1, *close = open + open->span;
	const struct token *end = argument_end(at, close);
	double value;

	if (end < close && is_handle(at, end)) {
		at = end + 1;
		end = argument_end(at, close);
	}
	if (end < close && !name_has(action->name, "range")) {
		action->problem = "has more arguments than a time";
		return;
	}
	if (token_is(at, "pdMS_TO_TICKS") || token_is(at, "K_MSEC")) {
		action->unit = at + 1 + at[1].span == end - 1 ? UNIT_MS : UNIT_UNCLEAR;
		at++;
	} else if (end - at == 3 && token_is(at + 1, "/") && token_contains(at + 2, "portTICK_") &&
		   token_to_number(at, &action->ms)) {
		action->unit = UNIT_MS;
		return;
	}
	if (!constant_read(&reader->input, &at, &value) || at != end) {
		action->problem = COMPUTED;
		return;
	}
	if (action->unit == UNIT_NONE)
		action->unit = guess_unit(reader, action, close, value);
	if (action->unit == UNIT_UNCLEAR)
		action->problem = "waits in a unit that is unclear; write it as delay_ms(N)";
	action->ms = action->unit == UNIT_S    ? value * 1000
		     : action->unit == UNIT_US ? value / 1000
					       : value;
}
