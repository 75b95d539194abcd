#include "http/listeners.h"

#include "base/log.h"
#include "http/tls.h"

#include <string.h>
#include <systemd/sd-daemon.h>

#define RETRY_US SECONDS(1)

static int serve(struct listeners *listeners, struct listener *listener, struct error *error)
{
	struct address *address = &listener->address;
	bool wants_tls = address->wants_tls;
	_free_ char *text = address_to_text(address);
	int fd = listener->inherited_fd, r;

	if (address_uses_tls(address) && !tls_is_loaded() &&
	    certificate_load(listeners->certificate, error) < 0) {
		error_prefix(error, "cannot listen on %s", text);
		return error_code(error, EIO);
	}
	if (fd < 0)
		fd = address_listen(address, error);
	if (fd < 0)
		return fd;
	/* For the port, if that was 0. */
	r = address_of_socket(fd, address, error);
	address->wants_tls = wants_tls;
	if (r == 0)
		r = server_new(fd, address, listeners->loop, listeners->service, &listener->server,
			       error);
	if (r < 0) {
		/* libmicrohttpd may have closed the socket, or may not. */
		listener->given_up = true;
		error_prefix(error, "cannot listen on %s", text);
		return r;
	}
	free(text);
	text = address_to_text(address);
	log_message(LOG_INFO, NULL, "listening on %s%s", text,
		    address_uses_tls(address) ? " with TLS" : "");
	return 0;
}

static void try_serving(struct listeners *listeners, struct listener *listener)
{
	struct error error;

	if (listener->server || listener->given_up || serve(listeners, listener, &error) == 0)
		return;
	if (!listener->given_up) {
		error_append(&error, "; trying again every second");
		timer_set_after(&listeners->retry_timer, RETRY_US);
	}
	if (strcmp(error.text, listener->problem.text) != 0)
		log_message(LOG_ERR, NULL, "%s", error.text);
	listener->problem = error;
}

static void on_retry(void *data)
{
	struct listeners *listeners = data;

	for (size_t i = 0; i < listeners->count; i++)
		try_serving(listeners, &listeners->all[i]);
}

void listeners_init(struct listeners *listeners, struct loop *loop, struct service *service,
		    const struct certificate_options *certificate)
{
	*listeners =
		(struct listeners){ .loop = loop, .service = service, .certificate = certificate };
	timer_init(&listeners->retry_timer, &loop->clock, on_retry, listeners);
}

static int add(struct listeners *listeners, const struct address *address, int inherited_fd,
	       struct error *error)
{
	struct listener *listener = &listeners->all[listeners->count++];

	*listener = (struct listener){ .address = *address, .inherited_fd = inherited_fd };
	/* That does not mend itself: the path is wrong, or is another daemon's. */
	if (address_is_unix(address))
		return serve(listeners, listener, error);
	try_serving(listeners, listener);
	return 0;
}

int listeners_inherit(struct listeners *listeners, struct error *error)
{
	int count = sd_listen_fds(1), r = 0;

	if (count > LISTENERS_MAX)
		return error_set(error, EINVAL, "too many sockets were passed; allowed: %d",
				 LISTENERS_MAX);
	for (int fd = SD_LISTEN_FDS_START; fd < SD_LISTEN_FDS_START + count && r == 0; fd++) {
		struct address address;

		r = address_of_socket(fd, &address, error);
		if (r == 0)
			r = add(listeners, &address, fd, error);
	}
	return r < 0 ? r : MAX(count, 0);
}

int listeners_add(struct listeners *listeners, const struct address *address, struct error *error)
{
	for (size_t i = 0; i < listeners->count; i++)
		if (listeners->all[i].inherited_fd >= 0 &&
		    address_equals(&listeners->all[i].address, address))
			return 0;
	return add(listeners, address, -1, error);
}

int listeners_check_taken(const struct listeners *listeners, struct error *error)
{
	for (size_t i = 0; i < listeners->count; i++)
		if (listeners->all[i].server || listeners->all[i].problem.code != EADDRINUSE)
			return 0;
	return error_set(error, EADDRINUSE,
			 "giving up, as every address is in use; name another with --listen");
}

void listeners_add_problems(const struct listeners *listeners, json_t *problems)
{
	for (size_t i = 0; i < listeners->count; i++) {
		struct error problem = listeners->all[i].problem;

		text_sanitize(problem.text);
		if (!listeners->all[i].server)
			json_array_append_new(problems, json_string(problem.text));
	}
}

void listeners_finish(struct listeners *listeners)
{
	if (listeners->loop)
		timer_stop(&listeners->retry_timer);
	for (size_t i = 0; i < listeners->count; i++) {
		const struct listener *listener = &listeners->all[i];

		if (!listener->server)
			continue;
		server_free(listener->server);
		if (address_is_unix(&listener->address) && listener->inherited_fd < 0)
			unlink(listener->address.local.sun_path);
	}
}
