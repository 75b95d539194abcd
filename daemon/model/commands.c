#include "model/commands.h"

#include <stdio.h>
#include <string.h>

uint32_t address_canonical(const struct addressing *addressing, uint32_t address)
{
	uint16_t command = (uint16_t)address;

	return addressing->is_shared[(uint8_t)(addressing->wide ? command >> 8 : command)]
		       ? command
		       : address;
}

bool address_selects_page(const struct addressing *addressing, uint32_t address)
{
	for (size_t i = 0; i < addressing->select_count; i++)
		if (addressing->selects[i].command == (uint16_t)address)
			return true;
	return false;
}

const char *command_to_text(const struct addressing *addressing, uint32_t address,
			    char text[static COMMAND_TEXT_SIZE])
{
	int length =
		addressing->select_count ? snprintf(text, 4, "%02X:", address_page(address)) : 0;

	snprintf(text + length, 5, addressing->wide ? "%04X" : "%02X", (uint16_t)address);
	return text;
}

static size_t prefix_length(const char *text, size_t length)
{
	return length > 2 && strncasecmp(text, "0x", 2) == 0 ? 2 : 0;
}

int hex_parse(const char *text, size_t length, size_t digits_max)
{
	size_t start = prefix_length(text, length);
	char digits[8] = "";

	if (length == 0 || length - start > digits_max)
		return -1;
	memcpy(digits, text + start, length - start);
	if (strspn(digits, "0123456789abcdefABCDEF") != length - start)
		return -1;
	return (int)strtol(digits, NULL, 16);
}

/* A standard command keeps its two digits on a chip with wide addresses. */
static int read_command(const struct addressing *addressing, const char *text, size_t length)
{
	int command = hex_parse(text, length, addressing->wide ? 4 : 2);

	if (command >= 0 && length - prefix_length(text, length) <= 2)
		return address_standard(addressing, (uint8_t)command);
	return command;
}

int address_parse_register(const struct addressing *addressing, const char *text,
			   struct error *error)
{
	const char *colon = strchr(text, ':'), *rest = colon ? colon + 1 : text;
	int page = colon ? hex_parse(text, (size_t)(colon - text), 2) : 0;
	int command = read_command(addressing, rest, strlen(rest));

	if (page < 0 || command < 0)
		return error_set(error, EINVAL, "this is no register; allowed: %s%s in hex",
				 addressing->select_count ? "PAGE:COMMAND, or " : "",
				 addressing->wide ? "a 16-bit address" : "a command");
	if (page && (!addressing->select_count || addressing->lacks_page[page]))
		return error_set(error, EINVAL, "the controller has no page %02X", page);
	return (int)address_canonical(addressing, ADDRESS(page, (uint32_t)command));
}

int command_parse(const struct addressing *addressing, const char **text, struct error *error)
{
	const char *word = *text + strspn(*text, BYTE_SEPARATORS);
	size_t length = strcspn(word, BYTE_SEPARATORS);
	int command = read_command(addressing, word, length);

	*text = word + length;
	if (command < 0)
		return error_set(error, EINVAL, "\"%.*s\" is no command; allowed: hex from %s",
				 (int)MIN(length, 40), word,
				 addressing->wide ? "0000 to FFFF" : "00 to FF");
	return command;
}

int bytes_parse(const char *text, uint8_t bytes[static REG_SIZE_MAX], struct error *error)
{
	int size = 0;

	while (*(text += strspn(text, BYTE_SEPARATORS))) {
		size_t length = strcspn(text, BYTE_SEPARATORS);
		int byte = hex_parse(text, length, 2);

		if (byte < 0)
			return error_set(error, EINVAL,
					 "\"%.*s\" is no byte; allowed: hex from 00 to FF",
					 (int)MIN(length, 40), text);
		if (size == REG_SIZE_MAX)
			return error_set(error, EINVAL, "too many bytes; allowed: %d",
					 REG_SIZE_MAX);
		bytes[size++] = (uint8_t)byte;
		text += length;
	}
	return size;
}

const char *bytes_to_text(const uint8_t *bytes, size_t size, char *text)
{
	for (size_t i = 0; i < size; i++)
		snprintf(text + 3 * i, 4, "%02X ", bytes[i]);
	text[size ? 3 * size - 1 : 0] = '\0';
	return text;
}
