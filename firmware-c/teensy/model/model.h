// A model of the MK66's ADCs, DMA, timers and SPI, linked with the port and run on an emulated
// Cortex-M4. It is written from the data sheet and does not use the port's registers.h.
// Time passes only in `chip_run`, so code takes none.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TICKS_PER_MICROSECOND 60
#define NEVER UINT64_MAX
#define BITS(value, high, low) ((value) >> (low) & ((1UL << ((high) - (low) + 1)) - 1))
#define BIT_OF(value, n) BITS(value, n, n)

// Bus clock ticks since power-on.
extern uint64_t chip_now;

// Ends the run, for something that the chip would not do. `%` stands for `number`.
_Noreturn void refuse(const char *what, uint32_t number);

// An access to a register: a write of `*value`, or a read into it.
typedef struct {
  uint32_t address;
  uint8_t size;
  bool write;
  uint32_t value;
} access;

static inline void plain_register(access *a, uint32_t *stored) {
  if (a->write) *stored = a->value;
  else a->value = *stored;
}

void chip_access(access *a);
void chip_run(uint64_t ticks);
void chip_raise(uint8_t irq);
// Keeps interrupts waiting, as code that masked them would.
void chip_mask_interrupts(uint64_t ticks);
uint32_t chip_pin_control(char port, uint8_t pin);
void chip_pin_rose(char port, uint8_t pin);

void adc_access(uint8_t adc, access *a);
void adc_trigger(uint8_t adc, uint32_t period);
void adc_restart_rows(void);
uint64_t adc_next_event(void);
void adc_finish_due(void);
bool adc_wants_dma(uint8_t adc);

void dma_reset(void);
void dma_access(access *a);
void dma_mux_access(access *a);
void dma_serve(void);

void spi_access(access *a);
bool spi_wants_dma(bool to_send);
// Plays the controller: sends `bytes`, and leaves in them what came back.
void spi_transfer(uint8_t *bytes, size_t length);

// The world outside the chip: orchestrator/firmware/teensy/machine.ts.
enum call {
  STEP, ROWS, SPI_REPLY, LOAD_EPOCH, STORE_EPOCH, CALENDAR, MOUNT, CREATE, APPEND, READ, REFUSE
};
// Returns the length of the reply.
size_t host_call(enum call call, const void *request, size_t length, void *reply, size_t capacity);

// When the host must next be asked how far to run.
extern uint64_t world_step_end;
void world_step(void);
// What the sensors read for the row that begins now, by the board's channels; NULL at the end.
const uint16_t *world_next_row(uint32_t row_ticks);
