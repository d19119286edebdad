// What comes from Teensyduino: start-up, USB and the EEPROM.
#include <Arduino.h>
#include <avr/eeprom.h>

extern "C" {
#include "log.h"
#include "teensy.h"
}

static_assert(F_BUS == 60000000, "the timers and the ADC clock are set for a 60 MHz bus");

static uint16_t *const EPOCH_ADDRESS = nullptr;
// USB's is 112, and a lower number goes first.
static const uint8_t NODE_PRIORITY = 144;

void teensy_attach_interrupt(uint8_t irq, void (*handler)(void)) {
  attachInterruptVector((IRQ_NUMBER_t)irq, handler);
  NVIC_SET_PRIORITY(irq, NODE_PRIORITY);
  NVIC_ENABLE_IRQ(irq);
}

uint16_t weft_port_load_epoch(void) { return eeprom_read_word(EPOCH_ADDRESS); }

void weft_port_store_epoch(uint16_t epoch) { eeprom_write_word(EPOCH_ADDRESS, epoch); }

bool weft_port_link_is_up(void) { return usb_configuration && Serial.dtr(); }

int weft_port_receive(void) { return usb_serial_getchar(); }

size_t weft_port_send(const uint8_t *bytes, size_t length) {
  // The room is that of one packet, and a write within it does not wait.
  size_t count = min(length, (size_t)usb_serial_write_buffer_free());
  if (count == 0) return 0;
  usb_serial_write(bytes, count);
  // A part-filled packet would otherwise wait for 5 ms.
  if (count == length) usb_serial_flush_output();
  return count;
}

void setup() {
  pinMode(LED_BUILTIN, OUTPUT);
  while (!teensy_boot()) {
    digitalToggle(LED_BUILTIN);
    delay(100);
  }
}

void loop() {
  weft_log_poll();
  digitalWriteFast(LED_BUILTIN, millis() % 1000 < 125);
}
