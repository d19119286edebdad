#include <avr/interrupt.h>

#include "port.h"
#include "uno.h"

_Static_assert(F_CPU / 8 % WEFT_BAUD == 0, "the baud rate must divide 2,000,000");
_Static_assert(WEFT_MAX_RATE_MILLI_HZ / 1000 * (2 * WEFT_CHANNELS + 4) < WEFT_BAUD / 10 * 9 / 10,
               "the baud rate is too low for the highest rate");

// Powers of two. A probe's reply waits behind all that is in `sent`, so that is kept short.
#define RECEIVED_SIZE 64
#define SENT_SIZE 32

static volatile uint8_t received[RECEIVED_SIZE], received_in, received_out;
static volatile uint8_t sent[SENT_SIZE], sent_in, sent_out;

void uno_begin_serial(void) {
  UCSR0A = _BV(U2X0);
  UBRR0 = F_CPU / 8 / WEFT_BAUD - 1;
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

ISR(USART_RX_vect) {
  uint8_t byte = UDR0, in = received_in;
  if ((uint8_t)(in - received_out) < RECEIVED_SIZE) {
    received[in % RECEIVED_SIZE] = byte;
    received_in = in + 1;
  }
  uno_has_work = true;
}

ISR(USART_UDRE_vect) {
  uint8_t out = sent_out, waiting = sent_in - out;
  if (waiting == 0) {
    UCSR0B &= ~_BV(UDRIE0);
    return;
  }
  UDR0 = sent[out % SENT_SIZE];
  sent_out = out + 1;
  if (waiting == SENT_SIZE / 4) uno_has_work = true;
}

// The bridge chip does not pass on whether anyone is listening.
bool weft_port_link_is_up(void) { return true; }

int weft_port_receive(void) {
  uint8_t out = received_out;
  if (out == received_in) return -1;
  uint8_t byte = received[out % RECEIVED_SIZE];
  received_out = out + 1;
  return byte;
}

size_t weft_port_send(const uint8_t *bytes, size_t length) {
  uint8_t in = sent_in, room = SENT_SIZE - (uint8_t)(in - sent_out);
  // Topping up a byte at a time would keep the main loop from its rows.
  if (room < SENT_SIZE / 2) return 0;
  uint8_t count = length < room ? length : room;
  for (uint8_t left = count; left > 0; left--) sent[in++ % SENT_SIZE] = *bytes++;
  sent_in = in;
  UCSR0B |= _BV(UDRIE0);
  return count;
}
