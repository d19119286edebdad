#include <string.h>

#include "model.h"

// Of 32; the first group is all that the model has.
#define CHANNELS 16
#define DONE 0x80

typedef struct {
  uint32_t source;
  int16_t source_step;
  uint16_t sizes;
  uint32_t bytes;
  int32_t source_rewind;
  uint32_t target;
  int16_t target_step;
  uint16_t remaining;
  int32_t target_rewind;
  uint16_t status, total;
} descriptor;

static descriptor descriptors[CHANNELS];
static uint8_t sources[CHANNELS];
static uint32_t control = 0x400, enabled, started, interrupting;

// Descriptors hold no particular values at power-on.
void dma_reset(void) { memset(descriptors, 0xa5, sizeof descriptors); }

void dma_mux_access(access *a) {
  uint32_t channel = a->address & 0xfff;
  if (a->size != 1 || channel >= CHANNELS) refuse("the model has no such access to %", a->address);
  if (!a->write) a->value = sources[channel];
  else if (BIT_OF(sources[channel], 7) && a->value) refuse("DMA % was rerouted while on", channel);
  else sources[channel] = a->value;
}

void dma_access(access *a) {
  uint32_t offset = a->address - 0x40008000;
  if (offset >= 0x1000 && offset + a->size <= 0x1000 + sizeof descriptors) {
    uint8_t *field = (uint8_t *)descriptors + offset - 0x1000;
    if (a->write) memcpy(field, &a->value, a->size);
    else memcpy(&a->value, field, a->size);
    return;
  }
  if (offset == 0) return plain_register(a, &control);
  if (!a->write || a->size != 1 || a->value >= CHANNELS) refuse("a bad access to %", a->address);
  uint32_t bit = 1UL << a->value;
  if (offset == 0x1a) enabled &= ~bit;
  else if (offset == 0x1b) enabled |= bit;
  else if (offset == 0x1c) descriptors[a->value].status &= ~DONE;
  else if (offset == 0x1f) interrupting &= ~bit;
  else refuse("the model has no register at %", a->address);
}

static void move(uint8_t channel, access *a) {
  if (a->address % a->size) refuse("DMA % has an unaligned address", channel);
  if (a->address >> 20 == 0x400) return chip_access(a);
  if (a->address >> 20 != 0x200) refuse("DMA % has an address outside the RAM", channel);
  if (a->write) memcpy((void *)a->address, &a->value, a->size);
  else memcpy(&a->value, (void *)a->address, a->size);
}

static void interrupt(uint8_t channel) {
  // With its flag still set from the last time, the line is already high.
  if (!BIT_OF(interrupting, channel)) chip_raise(channel);
  interrupting |= 1UL << channel;
}

static void run_minor_loop(uint8_t channel) {
  descriptor *d = &descriptors[channel];
  bool links = BIT_OF(d->remaining, 15);
  uint16_t mask = links ? 0x1ff : 0x7fff;
  uint32_t size = 1UL << BITS(d->sizes, 2, 0);
  if (BITS(control, 10, 10) == BITS(control, 8, 8)) refuse("the DMA groups have one priority", 0);
  if (d->sizes != 0x101 * BITS(d->sizes, 1, 0) || d->bytes != size || size > 4 ||
      (d->remaining & mask) == 0 || (d->remaining & ~mask) != (d->total & ~mask)) {
    refuse("DMA % has a bad descriptor", channel);
  }
  access a = {.address = d->source, .size = size};
  move(channel, &a);
  a.address = d->target;
  a.write = true;
  move(channel, &a);
  d->source += d->source_step;
  d->target += d->target_step;

  uint16_t left = --d->remaining & mask;
  if (left > 0) {
    if (links) started |= 1UL << BITS(d->remaining, 13, 9);
    if (BIT_OF(d->status, 2) && left == (d->total & mask) / 2) interrupt(channel);
    return;
  }
  d->source += d->source_rewind;
  d->target += d->target_rewind;
  d->remaining = d->total;
  d->status |= DONE;
  if (BIT_OF(d->status, 5)) started |= 1UL << BITS(d->status, 12, 8);
  if (BIT_OF(d->status, 3)) enabled &= ~(1UL << channel);
  if (BIT_OF(d->status, 1)) interrupt(channel);
}

static bool is_requested(uint8_t channel) {
  if (!BIT_OF(enabled, channel) || !BIT_OF(sources[channel], 7)) return false;
  uint8_t source = BITS(sources[channel], 5, 0);
  if (source == 40 || source == 41) return adc_wants_dma(source - 40);
  if (source == 14 || source == 15) return spi_wants_dma(source == 15);
  refuse("the model has no DMA source %", source);
}

// The highest channel goes first.
void dma_serve(void) {
  for (uint32_t waiting = enabled | started; waiting;) {
    uint8_t channel = 31 - __builtin_clz(waiting);
    if (channel >= CHANNELS) refuse("the model has no DMA channel %", channel);
    waiting &= ~(1UL << channel);
    if (!BIT_OF(started, channel) && !is_requested(channel)) continue;
    started &= ~(1UL << channel);
    run_minor_loop(channel);
    waiting = enabled | started;
  }
}
