// Stands in for main.cpp and card.cpp: USB, the EEPROM and the card are the host's.
#include <string.h>

#include "log.h"
#include "model.h"
#include "teensy.h"

#define USB_PACKET 64
// Full-speed USB carries about a byte a microsecond.
#define USB_TICKS_PER_BYTE TICKS_PER_MICROSECOND
#define USB_QUEUED_TICKS (8 * USB_PACKET * USB_TICKS_PER_BYTE)
#define LOOP_TICKS (500 * TICKS_PER_MICROSECOND)
#define CARD_WRITE_MICROS 3000
#define CARD_READ_MICROS 400
#define MAX_ROWS 256

uint64_t world_step_end;

static struct {
  uint32_t micros, link_is_up, link_is_held, masked_micros, spi_length;
  uint8_t spi_request[WEFT_SPI_REQUEST_SIZE];
  uint8_t input[1024];
} step;

static struct {
  uint8_t input[4096], output[32768];
  size_t input_in, input_out, output_length;
  uint64_t busy_until;
} usb;

static void transfer_spi(void) {
  static uint8_t bytes[WEFT_SPI_TRANSFER_SIZE];
  memcpy(bytes, step.spi_request, sizeof step.spi_request);
  spi_transfer(bytes, step.spi_length);
  host_call(SPI_REPLY, bytes, step.spi_length, NULL, 0);
}

void world_step(void) {
  size_t length = host_call(STEP, usb.output, usb.output_length, &step, sizeof step);
  usb.output_length = 0;
  if (!step.link_is_up) usb.input_out = usb.input_in;
  for (uint8_t *byte = step.input; byte < (uint8_t *)&step + length; byte++) {
    if (usb.input_in - usb.input_out == sizeof usb.input) break;
    usb.input[usb.input_in++ % sizeof usb.input] = *byte;
  }
  world_step_end = chip_now + (uint64_t)step.micros * TICKS_PER_MICROSECOND;
  if (step.masked_micros) chip_mask_interrupts(step.masked_micros * TICKS_PER_MICROSECOND);
  if (step.spi_length) transfer_spi();
}

const uint16_t *world_next_row(uint32_t row_ticks) {
  static uint16_t rows[MAX_ROWS][WEFT_CHANNELS];
  static size_t count, next;
  static bool ended;
  if (next == count && !ended) {
    // Only the rows that begin in this step, so that the feed's end is seen when it is reached.
    uint32_t wanted = 1 + (uint32_t)(world_step_end - chip_now) / row_ticks;
    uint32_t request[] = {wanted, row_ticks};
    count = host_call(ROWS, request, sizeof request, rows, sizeof rows) / sizeof *rows;
    next = 0;
    ended = count < wanted;
  }
  return next < count ? rows[next++] : NULL;
}

bool weft_port_link_is_up(void) { return step.link_is_up; }

int weft_port_receive(void) {
  return usb.input_out == usb.input_in ? -1 : usb.input[usb.input_out++ % sizeof usb.input];
}

size_t weft_port_send(const uint8_t *bytes, size_t length) {
  if (usb.busy_until < chip_now) usb.busy_until = chip_now;
  if (step.link_is_held || usb.busy_until - chip_now >= USB_QUEUED_TICKS) return 0;
  if (length > USB_PACKET) length = USB_PACKET;
  memcpy(usb.output + usb.output_length, bytes, length);
  usb.output_length += length;
  usb.busy_until += length * USB_TICKS_PER_BYTE;
  return length;
}

uint16_t weft_port_load_epoch(void) {
  uint16_t epoch;
  host_call(LOAD_EPOCH, NULL, 0, &epoch, sizeof epoch);
  return epoch;
}

void weft_port_store_epoch(uint16_t epoch) {
  host_call(STORE_EPOCH, &epoch, sizeof epoch, NULL, 0);
}

uint8_t weft_card_mount(void (*found)(const char *name)) {
  // A state, then names that each end in a zero.
  static char reply[262144];
  size_t length = host_call(MOUNT, NULL, 0, reply, sizeof reply);
  for (size_t at = 1; at < length; at += strlen(reply + at) + 1) found(reply + at);
  return reply[0];
}

uint8_t weft_card_create(const char *name) {
  uint8_t state;
  host_call(CREATE, name, strlen(name), &state, sizeof state);
  return state;
}

uint8_t weft_card_append(const uint8_t *bytes, size_t length) {
  struct {
    uint32_t state, stall_micros;
  } reply;
  host_call(APPEND, bytes, length, &reply, sizeof reply);
  chip_run((uint64_t)(CARD_WRITE_MICROS + reply.stall_micros) * TICKS_PER_MICROSECOND);
  return reply.state;
}

size_t weft_card_read(const char *name, uint32_t offset, uint8_t *bytes, size_t length) {
  struct {
    uint32_t offset, length;
    char name[WEFT_LOG_NAME_SIZE];
  } request = {.offset = offset, .length = length};
  strcpy(request.name, name);
  chip_run(CARD_READ_MICROS * TICKS_PER_MICROSECOND);
  return host_call(READ, &request, sizeof request, bytes, length);
}

int main(void) {
  dma_reset();
  world_step();
  if (!teensy_boot()) refuse("an ADC's calibration failed", 0);
  for (;;) {
    weft_log_poll();
    chip_run(LOOP_TICKS);
  }
}
