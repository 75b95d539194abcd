/* What a call does, judged by the parts of its name, since every vendor has names of its own. */
#include "calls.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

#define WAITS "delay dly sleep wait mdelay udelay ndelay msleep usleep ssleep fsleep"
#define WRITES "write wr wrt w send tx transmit"
#define COMMANDS "cmd comm command"
#define DATA "data dat para param parameter parm pa"

/* Words that get joined to the next without a mark, as in writecommand. */
static size_t joined_length(const char *word)
{
	static const char *const leaders[] = { "lcd", "tft", "spi", "write", "send", "delay" };

	for (size_t i = 0; i < ARRAY_SIZE(leaders); i++)
		if (strncasecmp(word, leaders[i], strlen(leaders[i])) == 0)
			return strlen(leaders[i]);
	return 0;
}

static bool begins_part(const unsigned char *at, const unsigned char *end)
{
	return !isdigit(at[-1]) != !isdigit(*at) || (islower(at[-1]) && isupper(*at)) ||
	       (isupper(at[-1]) && isupper(*at) && end - at > 2 && islower(at[1]) &&
		islower(at[2]));
}

void parts_split(struct parts *parts, const struct token *first, const struct token *last)
{
	char *to = parts->text, *limit = to + sizeof(parts->text) - 4;

	*to++ = ' ';
	for (const struct token *token = first; token <= last && to < limit; token++) {
		const unsigned char *at = (const unsigned char *)token->text;
		const unsigned char *end = at + MIN(token->length, sizeof(parts->text)),
				    *joint = NULL;

		for (; token->kind == TOKEN_NAME && at < end && to < limit; at++) {
			if (to[-1] != ' ' && (*at == '_' || at == joint || begins_part(at, end)))
				*to++ = ' ';
			if (to[-1] == ' ')
				joint = at + joined_length((const char *)at);
			if (*at != '_')
				*to++ = (char)tolower(*at);
		}
		if (to[-1] != ' ')
			*to++ = ' ';
	}
	*to = '\0';
}

bool parts_have(const struct parts *parts, const char *words)
{
	for (const char *part = parts->text + 1; *part;) {
		size_t length = 1;

		while (part[length] != ' ')
			length++;
		for (const char *word = strchr(words, *part); word; word = strchr(word + 1, *part))
			if ((word == words || word[-1] == ' ') &&
			    strncmp(word, part, length) == 0 &&
			    (word[length] == ' ' || !word[length]))
				return true;
		part += length + 1;
	}
	return false;
}

bool name_has(const struct token *name, const char *words)
{
	struct parts parts;

	parts_split(&parts, name, name);
	return parts_have(&parts, words);
}

static enum role sending_role(const struct parts *parts)
{
	bool writes = parts_have(parts, WRITES), has_verb = writes || parts_have(parts, "set");
	bool is_command =
		parts_have(parts, COMMANDS) ||
		(has_verb && parts_have(parts, "reg register index idx inst instruction")) ||
		(writes && parts_have(parts, "c com addr address"));
	bool is_data = parts_have(parts, DATA) || (writes && parts_have(parts, "d"));

	/* These stand for more, or other, bytes than their arguments. */
	if (parts_have(parts, "page bank gamma vcom read rd get with bits mask update table") ||
	    (is_data && parts_have(parts, "16 24 32 word")))
		return ROLE_UNKNOWN;
	if (is_data && (is_command || parts_have(parts, "io dcs dsi generic")) &&
	    !parts_have(parts, "data"))
		return ROLE_WRITE;
	if (is_command || is_data)
		return !is_data ? ROLE_COMMAND : is_command ? ROLE_WRITE : ROLE_DATA;
	return writes || strcmp(strchr(parts->text, '\0') - MIN(strlen(parts->text), 5), " dsi ") ==
				       0
		       ? ROLE_WRITE
		       : ROLE_UNKNOWN;
}

enum role parts_role(const struct parts *parts)
{
	enum role role;

	if (parts_have(parts, WAITS) && !parts_have(parts, "in out mode enter exit"))
		return ROLE_WAIT;
	if (parts_have(parts, "print printf println printk puts log logi logd logw loge logger "
			      "logging dbg debug pr warn") ||
	    strstr(parts->text, " dev err ") || strstr(parts->text, " dev info "))
		return ROLE_IDLE;
	if (parts_have(parts, "begin start end") && parts_have(parts, "transaction write") &&
	    !parts_have(parts, COMMANDS " " DATA " reg ram gram memory"))
		return ROLE_IDLE;
	if (parts_have(parts, "gpio gpiod pin pins digital analog iic wire uart usart serial "
			      "eeprom flash touch pwm backlight bl led regulator nvic rcc") ||
	    strstr(parts->text, " i 2 c "))
		return parts_have(parts, COMMANDS " " DATA) ? ROLE_UNKNOWN : ROLE_BOARD;
	if (parts_have(parts, "clear fill draw window windows cursor pixel ram gram") &&
	    !parts_have(parts, "format"))
		return ROLE_DRAW;
	role = sending_role(parts);
	if (role == ROLE_UNKNOWN &&
	    parts_have(parts,
		       "reset rst res cs free kfree malloc kmalloc containerof lock unlock") &&
	    !parts_have(parts, "soft sw software " COMMANDS))
		return ROLE_BOARD;
	return role;
}

enum unit parts_unit(const struct parts *parts)
{
	const char *delay = strstr(parts->text, " delay ");

	/* Delay10us(5) and its like. */
	if ((delay && strpbrk(delay, "023456789")) ||
	    parts_have(parts, "ns ndelay cycles loop nop"))
		return UNIT_UNCLEAR;
	if (parts_have(parts, "ms nms xms msec millis milli milliseconds mdelay msleep") ||
	    strstr(parts->text, " m s ") || strstr(parts->text, " m delay "))
		return UNIT_MS;
	if (parts_have(parts, "us nus xus usec micros micro microseconds udelay usleep fsleep") ||
	    strstr(parts->text, " u s ") || strstr(parts->text, " u delay "))
		return UNIT_US;
	if (parts_have(parts, "s sec secs second seconds ssleep") ||
	    (parts_have(parts, "time utime asyncio") && parts_have(parts, "sleep")))
		return UNIT_S;
	if (parts_have(parts, "task tick ticks os thread"))
		return UNIT_TICKS;
	return text_after(parts->text, " hal delay ") ? UNIT_MS : UNIT_NONE;
}
