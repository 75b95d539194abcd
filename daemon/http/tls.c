#include "http/tls.h"

#include "base/text.h"

#include <string.h>

#define CHAIN_MAX 8

/* The PEM text. Each handshake gets its own copy, so a reload cannot pull one from under it. */
static char *certificate_text, *key_text;

static gnutls_datum_t as_datum(char *text)
{
	return (gnutls_datum_t){ (unsigned char *)text, (unsigned int)strlen(text) };
}

static int check_pair(char *certificate, char *key)
{
	gnutls_datum_t certificate_data = as_datum(certificate), key_data = as_datum(key);
	gnutls_certificate_credentials_t credentials;
	int r = gnutls_certificate_allocate_credentials(&credentials);

	if (r < 0)
		return r;
	r = gnutls_certificate_set_x509_key_mem(credentials, &certificate_data, &key_data,
						GNUTLS_X509_FMT_PEM);
	gnutls_certificate_free_credentials(credentials);
	return r;
}

int tls_load(const char *certificate_path, const char *key_path, struct error *error)
{
	_free_ char *certificate = NULL, *key = NULL;
	int r = text_read_file(certificate_path, &certificate, error);

	if (r == 0)
		r = text_read_file(key_path, &key, error);
	if (r != 0)
		return r;
	r = check_pair(certificate, key);
	if (r < 0)
		return error_set(error, EINVAL,
				 "%s and %s are no certificate with its key, in PEM: %s",
				 certificate_path, key_path, gnutls_strerror(r));
	tls_unload();
	certificate_text = xstrdup(certificate);
	key_text = xstrdup(key);
	return 0;
}

void tls_unload(void)
{
	free(certificate_text);
	free(key_text);
	certificate_text = key_text = NULL;
}

int tls_retrieve(gnutls_session_t session, const struct gnutls_cert_retr_st *info,
		 gnutls_pcert_st **chain, unsigned int *chain_length, gnutls_ocsp_data_st **ocsp,
		 unsigned int *ocsp_length, gnutls_privkey_t *key, unsigned int *flags)
{
	gnutls_datum_t certificate_data = as_datum(certificate_text), key_data = as_datum(key_text);
	gnutls_pcert_st *certificates = gnutls_calloc(CHAIN_MAX, sizeof(*certificates));
	gnutls_privkey_t private_key = NULL;
	unsigned int count = CHAIN_MAX;

	if (!certificates || gnutls_privkey_init(&private_key) < 0 ||
	    gnutls_privkey_import_x509_raw(private_key, &key_data, GNUTLS_X509_FMT_PEM, NULL, 0) <
		    0 ||
	    gnutls_pcert_list_import_x509_raw(certificates, &count, &certificate_data,
					      GNUTLS_X509_FMT_PEM, 0) < 0) {
		gnutls_privkey_deinit(private_key);
		gnutls_free(certificates);
		return -1;
	}
	*chain = certificates;
	*chain_length = count;
	*key = private_key;
	*ocsp = NULL;
	*ocsp_length = 0;
	*flags = GNUTLS_CERT_RETR_DEINIT_ALL;
	return 0;
}
