# These need clang, and the flags that scripts/fuzz configures with.
fuzzers = \
	tests/fuzz/config \
	tests/fuzz/dispatch \
	tests/fuzz/import \
	tests/fuzz/lists \
	tests/fuzz/model \
	tests/fuzz/opening \
	tests/fuzz/values

EXTRA_PROGRAMS = $(fuzzers)
EXTRA_LTLIBRARIES = libfuzz.la
CLEANFILES += $(fuzzers) libfuzz.la
EXTRA_DIST += $(fuzzers:=.dict) $(srcdir)/tests/fuzz/seeds/*/*

libfuzz_la_SOURCES = \
	tests/fuzz/fuzz.c \
	tests/fuzz/fuzz.h \
	tests/unit/virtual-clock.c \
	tests/unit/virtual-clock.h
libfuzz_la_LIBADD = libdaemon.la

tests_fuzz_config_LDADD = libfuzz.la
tests_fuzz_config_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_dispatch_LDADD = libfuzz.la
tests_fuzz_dispatch_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_import_LDADD = libfuzz.la
tests_fuzz_import_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_lists_LDADD = libtools.la libfuzz.la
tests_fuzz_lists_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_model_LDADD = libfuzz.la
tests_fuzz_model_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_opening_LDADD = libfuzz.la
tests_fuzz_opening_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_values_LDADD = libfuzz.la
tests_fuzz_values_LDFLAGS = -fsanitize=fuzzer

fuzzers: $(fuzzers)

.PHONY: fuzzers
