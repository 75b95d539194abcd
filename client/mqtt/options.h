/* What paneld-mqtt is told: its command line, and its secrets. */
#pragma once

#include <limits.h>
#include <stdbool.h>

#define EXIT_USAGE 2
#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

struct options {
	const char *broker; /* the URL, which holds no secret */
	char host[256];
	int port;
	bool tls;
	const char *url, *user, *ca_file, *cert_file, *prefix;
	char id[64];
	/* Each is "" if there is none. */
	char password[1024], token[1024], key_file[PATH_MAX];
};

/* Ends the program after --help and --version, and if anything is wrong. */
void options_read(struct options *options, int argc, char **argv);
