#include <string.h>

#include "model.h"

#define FIFO_SIZE 4

typedef struct {
  uint8_t bytes[FIFO_SIZE], count;
} fifo;

static fifo to_send, received;
// Off and halted at power-on.
static uint32_t control = 0x4001, format = 0x78000000, requests;

static void push(fifo *f, uint8_t byte) {
  if (f->count == FIFO_SIZE) refuse("an SPI FIFO overflowed", 0);
  f->bytes[f->count++] = byte;
}

static uint8_t pop(fifo *f) {
  if (f->count == 0) refuse("an SPI FIFO ran dry", 0);
  uint8_t byte = f->bytes[0];
  memmove(f->bytes, f->bytes + 1, --f->count);
  return byte;
}

void spi_access(access *a) {
  uint32_t offset = a->address & 0xfff;
  if (offset == 0x00) {
    plain_register(a, &control);
    if (BIT_OF(control, 11)) to_send.count = 0;
    if (BIT_OF(control, 10)) received.count = 0;
    control &= ~0xc00UL;
  } else if (offset == 0x0c || offset == 0x30) {
    if (a->write && !BIT_OF(control, 0)) refuse("% was written while SPI was running", a->address);
    plain_register(a, offset == 0x0c ? &format : &requests);
  } else if (offset == 0x34 && a->write) {
    push(&to_send, a->value);
  } else if (offset == 0x38 && !a->write) {
    a->value = pop(&received);
  } else if (offset != 0x2c || !a->write) {
    refuse("the model has no such access to %", a->address);
  }
}

bool spi_wants_dma(bool sending) {
  if (sending) return BITS(requests, 25, 24) == 3 && to_send.count < FIFO_SIZE;
  return BITS(requests, 17, 16) == 3 && received.count > 0;
}

void spi_transfer(uint8_t *bytes, size_t length) {
  uint32_t pins[] = {chip_pin_control('C', 4), chip_pin_control('C', 6), chip_pin_control('C', 7),
                     chip_pin_control('A', 15)};
  for (size_t n = 0; n < 4; n++) {
    if (BITS(pins[n], 10, 8) != 2) refuse("a pin of SPI0 has another function", 0);
  }
  if (control != 0x10000 || format != 7UL << 27) refuse("SPI0 is no 8-bit peripheral in mode 0", 0);
  for (size_t n = 0; n < length; n++) {
    dma_serve();
    push(&received, bytes[n]);
    bytes[n] = pop(&to_send);
  }
  dma_serve();
  chip_pin_rose('C', 4);
}
