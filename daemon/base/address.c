#include "base/address.h"

#include "base/text.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

void address_get_host_names(struct host_names *names)
{
	memset(names, 0, sizeof(*names));
	gethostname(names->full, sizeof(names->full) - 1);
	memcpy(names->label, names->full, strcspn(names->full, "."));
	snprintf(names->local, sizeof(names->local), "%s.local", names->label);
}

static bool parse_host(char *host, uint16_t port, struct address *address)
{
	size_t length = strlen(host);

	if (length > 2 && host[0] == '[' && host[length - 1] == ']') {
		host[length - 1] = '\0';
		address->ipv6 =
			(struct sockaddr_in6){ .sin6_family = AF_INET6, .sin6_port = htons(port) };
		return inet_pton(AF_INET6, host + 1, &address->ipv6.sin6_addr) == 1;
	}
	address->ipv4 = (struct sockaddr_in){ .sin_family = AF_INET, .sin_port = htons(port) };
	return inet_pton(AF_INET, strcmp(host, "localhost") == 0 ? "127.0.0.1" : host,
			 &address->ipv4.sin_addr) == 1;
}

int address_parse(const char *text, struct address *address, struct error *error)
{
	const char *path = text_after(text, "unix:");
	const char *secure = text_after(text, "tls:");
	_free_ char *host = xstrdup(secure ? secure : text);
	char *colon = strrchr(host, ':');
	uint64_t port;

	memset(address, 0, sizeof(*address));
	address->wants_tls = secure != NULL;
	if (path) {
		if (!*path || strlen(path) >= sizeof(address->local.sun_path))
			return error_set(error, EINVAL, "a socket's path must have 1 to %zu bytes",
					 sizeof(address->local.sun_path) - 1);
		address->local.sun_family = AF_UNIX;
		memcpy(address->local.sun_path, path, strlen(path));
		return 0;
	}
	if (colon)
		*colon = '\0';
	if (colon && text_to_unsigned(colon + 1, UINT16_MAX, &port) &&
	    parse_host(host, (uint16_t)port, address))
		return 0;
	return error_set(
		error, EINVAL,
		"\"%.120s\" is no address; allowed: unix:PATH, or HOST:PORT such as 127.0.0.1:8235 or [::1]:8235",
		text);
}

int address_of_socket(int fd, struct address *address, struct error *error)
{
	socklen_t size = sizeof(address->local) - 1;

	memset(address, 0, sizeof(*address));
	if (getsockname(fd, &address->any, &size) < 0)
		return error_set(error, EIO, "descriptor %d is no socket: %s", fd, strerror(errno));
	return 0;
}

char *address_to_text(const struct address *address)
{
	char host[INET6_ADDRSTRLEN];

	if (address_is_unix(address))
		return xasprintf("unix:%s", address->local.sun_path);
	if (address->any.sa_family == AF_INET6)
		return xasprintf("[%s]:%u",
				 inet_ntop(AF_INET6, &address->ipv6.sin6_addr, host, sizeof(host)),
				 ntohs(address->ipv6.sin6_port));
	return xasprintf("%s:%u", inet_ntop(AF_INET, &address->ipv4.sin_addr, host, sizeof(host)),
			 ntohs(address->ipv4.sin_port));
}

bool address_equals(const struct address *a, const struct address *b)
{
	_free_ char *one = address_to_text(a), *other = address_to_text(b);

	return strcmp(one, other) == 0;
}

bool address_is_wildcard(const struct address *address)
{
	if (address->any.sa_family == AF_INET6)
		return IN6_IS_ADDR_UNSPECIFIED(&address->ipv6.sin6_addr);
	return address->any.sa_family == AF_INET && address->ipv4.sin_addr.s_addr == INADDR_ANY;
}

bool address_clashes(const struct address *a, const struct address *b)
{
	if (address_is_unix(a) || a->any.sa_family != b->any.sa_family)
		return address_equals(a, b);
	return a->ipv4.sin_port != 0 && a->ipv4.sin_port == b->ipv4.sin_port &&
	       (address_is_wildcard(a) || address_is_wildcard(b) || address_equals(a, b));
}

bool address_is_loopback(const struct address *address)
{
	if (address->any.sa_family == AF_INET6)
		return IN6_IS_ADDR_LOOPBACK(&address->ipv6.sin6_addr);
	return address->any.sa_family == AF_INET &&
	       ntohl(address->ipv4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

/* A socket that a crash has left behind refuses connections; anything else there is someone's. */
static void remove_stale_socket(const struct address *address)
{
	_close_ int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	struct stat status;

	if (lstat(address->local.sun_path, &status) == 0 && S_ISSOCK(status.st_mode) &&
	    connect(fd, &address->any, sizeof(address->local)) < 0 && errno == ECONNREFUSED)
		unlink(address->local.sun_path);
}

static int bind_unix(int fd, const struct address *address)
{
	/* Whoever may open the socket may work the panels: its owner and group. */
	mode_t mask = umask(0117);
	int r;

	remove_stale_socket(address);
	r = bind(fd, &address->any, sizeof(address->local));
	umask(mask);
	return r;
}

int address_listen(const struct address *address, struct error *error)
{
	_free_ char *text = address_to_text(address);
	int fd = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	int r = fd < 0 ? fd : setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int));

	if (r == 0)
		r = address_is_unix(address) ? bind_unix(fd, address)
					     : bind(fd, &address->any, sizeof(address->ipv6));
	if (r == 0 && listen(fd, SOMAXCONN) == 0)
		return fd;
	r = errno;
	close_pointer(&fd);
	return error_set(error, r, "cannot listen on %s: %s", text, strerror(r));
}
