/* The addresses that the daemon listens on: unix:PATH, HOST:PORT or tls:HOST:PORT. */
#pragma once

#include "base/error.h"

#include <netinet/in.h>
#include <sys/un.h>

#define LISTENERS_MAX 8

struct address {
	union {
		struct sockaddr any;
		struct sockaddr_un local;
		struct sockaddr_in ipv4;
		struct sockaddr_in6 ipv6;
	};
	bool wants_tls; /* on loopback, where it is a choice */
};

/* Such as kiosk.shop.example, kiosk and kiosk.local. */
struct host_names {
	char full[256], label[256], local[256 + sizeof(".local")];
};

/* This machine's, as they are now: DHCP may change them at any time. */
void address_get_host_names(struct host_names *names);

/* HOST is an IP address or "localhost": a kiosk must start without a name server. */
int address_parse(const char *text, struct address *address, struct error *error);
/* The address that a socket is bound to. */
int address_of_socket(int fd, struct address *address, struct error *error);
/* The caller frees the text. */
char *address_to_text(const struct address *address);
bool address_equals(const struct address *a, const struct address *b);
/* Whether they cannot both be listened on. Port 0 is a new one each time. */
bool address_clashes(const struct address *a, const struct address *b);
bool address_is_loopback(const struct address *address);
/* Whether it stands for all of the machine's addresses. */
bool address_is_wildcard(const struct address *address);
/* Returns a listening socket, or the system's error. */
int address_listen(const struct address *address, struct error *error);

static inline bool address_is_unix(const struct address *address)
{
	return address->any.sa_family == AF_UNIX;
}

static inline bool address_uses_tls(const struct address *address)
{
	return address->wants_tls || (!address_is_unix(address) && !address_is_loopback(address));
}
