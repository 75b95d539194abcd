/*
 * libmicrohttpd (0.9.75 to 1.0.1) does not clear a socket's "ready" mark when a TLS handshake has
 * to wait, and so asks to be run again at once for as long as the client is silent. Between its
 * runs, such a connection is therefore suspended, and the event loop watches the socket.
 */
#include "http/connection.h"

#include <gnutls/gnutls.h>

void handshake_resume(struct connection *connection)
{
	if (!connection->handshake_io)
		return;
	connection->handshake_io = sd_event_source_disable_unref(connection->handshake_io);
	MHD_resume_connection(connection->handle);
}

static int on_ready(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct connection *connection = data;

	handshake_resume(connection);
	server_run_soon(connection->server);
	return 0;
}

void handshake_suspend(struct connection *connection)
{
	gnutls_session_t session;
	char *description;

	if (!connection->peer.is_tls || connection->handshake_done || connection->handshake_io)
		return;
	session = MHD_get_connection_info(connection->handle, MHD_CONNECTION_INFO_GNUTLS_SESSION)
			  ->tls_session;
	/* There is none until the handshake is complete. */
	description = gnutls_session_get_desc(session);
	connection->handshake_done = description != NULL;
	gnutls_free(description);
	if (!connection->handshake_done &&
	    sd_event_add_io(connection->server->loop->event, &connection->handshake_io,
			    connection->fd,
			    gnutls_record_get_direction(session) ? EPOLLOUT : EPOLLIN, on_ready,
			    connection) >= 0)
		MHD_suspend_connection(connection->handle);
}
