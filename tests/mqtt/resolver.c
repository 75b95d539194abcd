/*
 * Preloaded in place of the resolver, so that no name is ever looked up. broker.invalid is
 * loopback, slow.invalid never gets an answer, and any other name does not exist.
 */
#include <dlfcn.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int getaddrinfo(const char *name, const char *service, const struct addrinfo *req,
		struct addrinfo **pai)
{
	__typeof__(getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");
	struct addrinfo numeric = req ? *req : (struct addrinfo){ 0 };

	if (name && !strcmp(name, "slow.invalid") && !(numeric.ai_flags & AI_NUMERICHOST)) {
		fputs("the resolver hangs\n", stderr);
		/* Like the real one, it is not put off by a signal. */
		for (;;)
			pause();
	}
	if (name && !strcmp(name, "broker.invalid"))
		name = "127.0.0.1";
	numeric.ai_flags |= AI_NUMERICHOST;
	return real(name, service, &numeric, pai);
}
