#include "http/tls.h"

#include "base/text.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#define CHAIN_MAX 8

/* The PEM text. Each handshake gets its own copy, so a reload cannot pull one from under it. */
static char *certificate_text, *key_text;
static enum tls_source source_in_use;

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

int tls_use(char *certificate, char *key, enum tls_source source, struct error *error)
{
	int r = check_pair(certificate, key);

	if (r < 0)
		return error_set(error, EINVAL, "no certificate with its key, in PEM: %s",
				 gnutls_strerror(r));
	tls_unload();
	certificate_text = xstrdup(certificate);
	key_text = xstrdup(key);
	source_in_use = source;
	return 0;
}

int tls_load(const char *certificate_path, const char *key_path, enum tls_source source,
	     struct error *error)
{
	_free_ char *certificate = NULL, *key = NULL;
	int r = text_read_file(certificate_path, &certificate, error);

	if (r == 0)
		r = text_read_file(key_path, &key, error);
	if (r != 0)
		return r;
	r = tls_use(certificate, key, source, error);
	if (r < 0)
		error_prefix(error, "%s and %s", certificate_path, key_path);
	return r;
}

void tls_unload(void)
{
	free(certificate_text);
	free(key_text);
	certificate_text = key_text = NULL;
	source_in_use = TLS_NONE;
}

enum tls_source tls_get_source(void)
{
	return source_in_use;
}

const char *tls_certificate_text(void)
{
	return certificate_text;
}

const char *tls_key_text(void)
{
	return key_text;
}

static json_t *list_names(gnutls_x509_crt_t certificate)
{
	json_t *names = json_array();

	for (unsigned int i = 0;; i++) {
		char name[256] = "", address[INET6_ADDRSTRLEN];
		size_t size = sizeof(name) - 1;
		int type = gnutls_x509_crt_get_subject_alt_name(certificate, i, name, &size, NULL);

		if (type < 0 && type != GNUTLS_E_SHORT_MEMORY_BUFFER)
			return names;
		if (type == GNUTLS_SAN_DNSNAME)
			json_array_append_new(names, json_string(name));
		else if (type == GNUTLS_SAN_IPADDRESS &&
			 inet_ntop(size == sizeof(struct in_addr) ? AF_INET : AF_INET6, name,
				   address, sizeof(address)))
			json_array_append_new(names, json_string(address));
	}
}

/* As browsers and openssl show it. */
static json_t *fingerprint(gnutls_x509_crt_t certificate)
{
	uint8_t digest[32];
	char text[3 * sizeof(digest) + 1];
	size_t size = sizeof(digest);

	if (gnutls_x509_crt_get_fingerprint(certificate, GNUTLS_DIG_SHA256, digest, &size) < 0)
		return json_null();
	for (size_t i = 0; i < sizeof(digest); i++)
		snprintf(text + 3 * i, 4, "%02X:", digest[i]);
	return json_stringn(text, 3 * sizeof(digest) - 1);
}

json_t *tls_describe(void)
{
	static const char *const sources[] = { "none", "configured", "stored", "memory" };
	json_t *json = json_pack("{s:s, s:n, s:[], s:n}", "source", sources[source_in_use],
				 "sha256", "names", "pem");
	gnutls_x509_crt_t certificate;
	gnutls_datum_t text, pem;

	if (!certificate_text || gnutls_x509_crt_init(&certificate) < 0)
		return json;
	text = as_datum(certificate_text);
	/* Written afresh, as the file may hold the key too. */
	if (gnutls_x509_crt_import(certificate, &text, GNUTLS_X509_FMT_PEM) >= 0 &&
	    gnutls_x509_crt_export2(certificate, GNUTLS_X509_FMT_PEM, &pem) >= 0) {
		json_object_set_new(json, "sha256", fingerprint(certificate));
		json_object_set_new(json, "names", list_names(certificate));
		json_object_set_new(json, "pem", json_stringn((char *)pem.data, pem.size));
		gnutls_free(pem.data);
	}
	gnutls_x509_crt_deinit(certificate);
	return json;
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
