/* What the fuzz targets share: libFuzzer's entry points, and the invariants that several have. */
#pragma once

#include "model/model.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
/* Each target defines this. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Aborts, which makes libFuzzer keep the input. */
_Noreturn void fuzz_fail(const char *format, ...) _printf_(1, 2);
#define require(condition, ...) ((condition) ? (void)0 : fuzz_fail(__VA_ARGS__))

/* The input with a NUL after it. The caller frees it. */
char *fuzz_text(const uint8_t *data, size_t size);
/* A failure has the code that was returned, and a text that is fit for JSON and the log. */
void require_explained(int r, const struct error *error);
/* Every field that has an electrical limit is at a documented code inside it. */
void require_within_limits(const struct model *model, const struct regs *regs);
