// The port's part that drives registers. Teensyduino, or the model, supplies the rest of port.h.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Starts the node, which then lives in interrupts; the main loop is for `weft_log_poll`.
// False if an ADC would not calibrate.
bool teensy_boot(void);

bool teensy_begin_scan(void);
void teensy_on_half_buffer(void);
void teensy_begin_spi(void);
void teensy_on_spi_transfer(void);

// Supplied with the rest. All handlers get one priority, below USB's.
void teensy_attach_interrupt(uint8_t irq, void (*handler)(void));
