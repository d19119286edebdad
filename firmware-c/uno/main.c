#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/sleep.h>

#include "node.h"
#include "uno.h"

#define EPOCH_ADDRESS ((uint16_t *)0)
#define LED _BV(PB5)
// The LED is lit for an eighth of about every second.
#define LED_OFF_BITS 0xe0000UL

volatile bool uno_has_work;

uint16_t weft_port_load_epoch(void) { return eeprom_read_word(EPOCH_ADDRESS); }

void weft_port_store_epoch(uint16_t epoch) { eeprom_update_word(EPOCH_ADDRESS, epoch); }

static void wait_for_work(void) {
  cli();
  while (!uno_has_work) {
    // The instruction after `sei` runs before any interrupt, so none is slept through.
    sei();
    sleep_cpu();
    cli();
  }
  uno_has_work = false;
  sei();
}

int main(void) {
  DDRB = LED;
  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_enable();
  uno_begin_serial();
  uno_begin_scan();
  sei();
  weft_node_boot();
  for (;;) {
    uno_collect_rows();
    weft_node_poll();
    PORTB = weft_port_micros() & LED_OFF_BITS ? 0 : LED;
    wait_for_work();
  }
}
