/* Drives one simulated module by hand, through its ports, on the virtual clock. */
#pragma once

#include "sim/sim.h"
#include "support.h"

extern struct sim *sim;

/* Replaces the module with a new one. */
void drive_start(const char *model, const struct sim_options *options);
void drive_stop(void);

void wait_us(uint64_t delay_us);
void set_pin(const char *pin, bool level);
void set_video(bool on);
void set_light(double percent);
void set_dac(double volts);
void inject(const char *kind, unsigned int count);
int transfer(struct frame *frames, size_t count);
/* Sends one frame, which must arrive, and returns what was read. */
uint16_t send_frame(uint32_t tx, uint8_t tx_bits, uint8_t dummy_bits, uint8_t rx_bits);

/* Exactly one violation has come since the last that was expected, and it contains `part`. */
void expect_violation(const char *part);
/* None has come since the last that was expected. */
void expect_clean(void);
/* One member of sim_describe(), as compact JSON. */
void expect_described(const char *key, const char *json);
