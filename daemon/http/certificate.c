#include "http/certificate.h"

#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "http/self-signed.h"
#include "http/tls.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#define CERTIFICATE_FILE "tls-certificate.pem"
#define KEY_FILE "tls-key.pem"
#define INTERFACES_MAX 32
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_:"

static bool has_name(const json_t *names, const char *name)
{
	for (size_t i = 0; i < json_array_size(names); i++)
		if (strcasecmp(json_string_value(json_array_get(names, i)), name) == 0)
			return true;
	return false;
}

/* A machine's name can be anything, such as "(none)". */
static void add_name(json_t *names, const char *name)
{
	if (*name && *name != '.' && !name[strspn(name, NAME_CHARACTERS)] && !has_name(names, name))
		json_array_append_new(names, json_string(name));
}

static void add_address(json_t *names, const struct address *address)
{
	char text[INET6_ADDRSTRLEN];

	if (address->any.sa_family == AF_INET6)
		add_name(names, inet_ntop(AF_INET6, &address->ipv6.sin6_addr, text, sizeof(text)));
	else
		add_name(names, inet_ntop(AF_INET, &address->ipv4.sin_addr, text, sizeof(text)));
}

/* Not getifaddrs(): that takes a netlink socket, which the service may not open. */
static void add_interfaces(json_t *names)
{
	_close_ int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct ifreq interfaces[INTERFACES_MAX] = { 0 };
	struct ifconf list = { .ifc_len = sizeof(interfaces), .ifc_req = interfaces };

	if (fd < 0 || ioctl(fd, SIOCGIFCONF, &list) < 0)
		return;
	for (size_t i = 0; i < (size_t)list.ifc_len / sizeof(*interfaces); i++)
		add_address(names, &(struct address){ .any = interfaces[i].ifr_addr });
}

/* Those by which clients are meant to find the daemon. */
static json_t *wanted_names(const struct certificate_options *options)
{
	json_t *names = json_array();
	struct host_names own;

	address_get_host_names(&own);
	add_name(names, own.full);
	add_name(names, own.label);
	add_name(names, own.local);
	for (size_t i = 0; i < json_array_size(options->hosts); i++)
		add_name(names, json_string_value(json_array_get(options->hosts, i)));
	for (size_t i = 0; i < options->address_count; i++)
		if (address_uses_tls(&options->addresses[i]) &&
		    !address_is_wildcard(&options->addresses[i]))
			add_address(names, &options->addresses[i]);
	return names;
}

static int make(const struct certificate_options *options, struct error *error)
{
	_json_ json_t *names = wanted_names(options), *made = NULL;
	_free_ char *certificate = NULL, *key = NULL;
	int r;

	add_interfaces(names);
	add_name(names, "localhost");
	add_name(names, "127.0.0.1");
	add_name(names, "::1");
	r = self_signed_make(names, &certificate, &key, error);
	if (r == 0)
		r = tls_use(certificate, key, TLS_MEMORY, error);
	if (r < 0)
		return r;
	made = tls_describe();
	log_message(LOG_NOTICE, NULL, "made a new certificate, with the SHA-256 fingerprint %s",
		    json_text(made, "sha256"));
	return 0;
}

/* The file has mode 0600, and gets its name when it is whole. */
static int save(const char *directory, const char *path, const char *text, struct error *error)
{
	_close_ int directory_fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	_free_ char *draft = xasprintf("%s.XXXXXX", path);
	_close_ int fd = mkostemp(draft, O_CLOEXEC);
	int r;

	if (fd >= 0 && dprintf(fd, "%s", text) >= 0 && fsync(fd) == 0 && rename(draft, path) == 0) {
		if (directory_fd >= 0)
			fsync(directory_fd);
		return 0;
	}
	r = error_set(error, EIO, "cannot write %s: %s", path, strerror(errno));
	if (fd >= 0)
		unlink(draft);
	return r;
}

static int load_own(const struct certificate_options *options, struct error *error)
{
	const char *directory = options->state_dir;
	_free_ char *path = directory ? xasprintf("%s/" CERTIFICATE_FILE, directory) : NULL;
	_free_ char *key_path = directory ? xasprintf("%s/" KEY_FILE, directory) : NULL;
	int r;

	if (path && (access(path, F_OK) == 0 || (errno != ENOENT && errno != ENOTDIR))) {
		r = tls_load(path, key_path, TLS_STORED, error);
		if (r < 0)
			error_append(error, "; mend that, or remove %s to have a new one made",
				     path);
		return r;
	}
	r = tls_get_source() == TLS_MEMORY ? 0 : make(options, error);
	if (r < 0 || !path)
		return r;
	/* The certificate comes last, so that a power cut never leaves it without its key. */
	if (save(directory, key_path, tls_key_text(), error) == 0 &&
	    save(directory, path, tls_certificate_text(), error) == 0)
		return tls_load(path, key_path, TLS_STORED, error);
	log_message(LOG_WARNING, NULL, "%s; the certificate lasts only until the stop",
		    error->text);
	return 0;
}

int certificate_load(const struct certificate_options *options, struct error *error)
{
	int r;

	if (!options->key_path)
		return load_own(options, error);
	r = tls_load(options->certificate_path, options->key_path, TLS_CONFIGURED, error);
	if (r < 0)
		error_prefix(error, "tls_certificate and tls_key");
	return r;
}

void certificate_add_warnings(const struct certificate_options *options, json_t *warnings)
{
	_json_ json_t *wanted = NULL, *own = NULL;
	struct error warning;
	bool lacks = false;

	if (tls_get_source() == TLS_MEMORY && options->state_dir)
		json_array_append_new(
			warnings,
			json_string(
				"the certificate could not be saved, so the next start makes another; make the state directory writable, and reload paneld"));
	if (tls_get_source() != TLS_STORED)
		return;
	wanted = wanted_names(options);
	own = tls_describe();
	error_format(&warning, "the certificate does not name:");
	for (size_t i = 0; i < json_array_size(wanted); i++) {
		const char *name = json_string_value(json_array_get(wanted, i));

		if (has_name(json_object_get(own, "names"), name))
			continue;
		error_list(&warning, name);
		lacks = true;
	}
	error_append(&warning, "; for a new one, remove %s/" CERTIFICATE_FILE " and reload paneld",
		     options->state_dir);
	text_sanitize(warning.text);
	if (lacks)
		json_array_append_new(warnings, json_string(warning.text));
}
