#include "http/self-signed.h"

#include <arpa/inet.h>
#include <gnutls/crypto.h>
#include <gnutls/x509.h>
#include <stdio.h>
#include <string.h>

/*
 * A kiosk may have no idea of the date, so the dates are fixed. The start is also before July
 * 2019, from when Apple's systems limit a server's certificate to 825 days.
 */
#define VALID_FROM ((time_t)0)
#define VALID_FOR_EVER ((time_t)-1) /* GnuTLS writes RFC 5280's 99991231235959Z */

static int add_name(gnutls_x509_crt_t certificate, const char *name)
{
	gnutls_x509_subject_alt_name_t type = GNUTLS_SAN_IPADDRESS;
	struct in6_addr address;
	const void *data = &address;
	size_t size;

	if (inet_pton(AF_INET, name, &address) == 1) {
		size = sizeof(struct in_addr);
	} else if (inet_pton(AF_INET6, name, &address) == 1) {
		size = sizeof(address);
	} else {
		type = GNUTLS_SAN_DNSNAME;
		data = name;
		size = strlen(name);
	}
	return gnutls_x509_crt_set_subject_alt_name(certificate, type, data, (unsigned int)size,
						    GNUTLS_FSAN_APPEND);
}

/* Trust stores look a certificate up by its subject, so no two kiosks may share one. */
static int set_identity(gnutls_x509_crt_t certificate)
{
	uint8_t serial[16] = { 0 };
	char subject[32];
	int r = gnutls_rnd(GNUTLS_RND_NONCE, serial, sizeof(serial));

	/* Positive, with no leading zero. */
	serial[0] = (serial[0] & 0x3f) | 0x40;
	snprintf(subject, sizeof(subject), "CN=paneld %02x%02x%02x%02x%02x%02x", serial[1],
		 serial[2], serial[3], serial[4], serial[5], serial[6]);
	if (r >= 0)
		r = gnutls_x509_crt_set_serial(certificate, serial, sizeof(serial));
	return r < 0 ? r : gnutls_x509_crt_set_dn(certificate, subject, NULL);
}

static int fill_in(gnutls_x509_crt_t certificate, gnutls_x509_privkey_t key, const json_t *names)
{
	int r = gnutls_x509_crt_set_version(certificate, 3);

	if (r >= 0)
		r = set_identity(certificate);
	if (r >= 0)
		r = gnutls_x509_crt_set_key(certificate, key);
	if (r >= 0)
		r = gnutls_x509_crt_set_activation_time(certificate, VALID_FROM);
	if (r >= 0)
		r = gnutls_x509_crt_set_expiration_time(certificate, VALID_FOR_EVER);
	/* No authority: whoever trusts it does not let a stolen kiosk vouch for other sites. */
	if (r >= 0)
		r = gnutls_x509_crt_set_basic_constraints(certificate, 0, -1);
	if (r >= 0)
		r = gnutls_x509_crt_set_key_usage(certificate, GNUTLS_KEY_DIGITAL_SIGNATURE);
	if (r >= 0)
		r = gnutls_x509_crt_set_key_purpose_oid(certificate, GNUTLS_KP_TLS_WWW_SERVER, 0);
	for (size_t i = 0; i < json_array_size(names) && r >= 0; i++)
		r = add_name(certificate, json_string_value(json_array_get(names, i)));
	return r < 0 ? r
		     : gnutls_x509_crt_sign2(certificate, certificate, key, GNUTLS_DIG_SHA256, 0);
}

int self_signed_make(const json_t *names, char **certificate, char **key, struct error *error)
{
	gnutls_datum_t certificate_pem = { 0 }, key_pem = { 0 };
	gnutls_x509_privkey_t private_key = NULL;
	gnutls_x509_crt_t made = NULL;
	int r = gnutls_x509_privkey_init(&private_key);

	if (r >= 0)
		r = gnutls_x509_privkey_generate(private_key, GNUTLS_PK_ECDSA,
						 GNUTLS_CURVE_TO_BITS(GNUTLS_ECC_CURVE_SECP256R1),
						 0);
	if (r >= 0)
		r = gnutls_x509_crt_init(&made);
	if (r >= 0)
		r = fill_in(made, private_key, names);
	if (r >= 0)
		r = gnutls_x509_crt_export2(made, GNUTLS_X509_FMT_PEM, &certificate_pem);
	if (r >= 0)
		r = gnutls_x509_privkey_export2_pkcs8(private_key, GNUTLS_X509_FMT_PEM, NULL,
						      GNUTLS_PKCS_PLAIN, &key_pem);
	if (r >= 0) {
		*certificate = xasprintf("%.*s", (int)certificate_pem.size, certificate_pem.data);
		*key = xasprintf("%.*s", (int)key_pem.size, key_pem.data);
	}
	gnutls_free(certificate_pem.data);
	gnutls_free(key_pem.data);
	gnutls_x509_crt_deinit(made);
	gnutls_x509_privkey_deinit(private_key);
	return r < 0 ? error_set(error, EIO, "cannot make a certificate: %s", gnutls_strerror(r))
		     : 0;
}
