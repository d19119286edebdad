#include "node.h"
#include "registers.h"
#include "spi_block.h"
#include "teensy.h"

// Bounds how long a clock probe lies unread.
#define POLLS_PER_SECOND 5000

// Not the core's own timer, which slows down while the EEPROM is written.
uint32_t weft_port_micros(void) { return ~PIT_CVAL(PIT_CLOCK); }

uint32_t weft_port_calendar(void) { return RTC_SR & RTC_TIME_INVALID ? 0 : RTC_TSR; }

static void on_poll(void) {
  PIT_TFLG(PIT_POLL) = 1;
  weft_node_poll();
  weft_spi_poll();
}

static void begin_clock(void) {
  PIT_MCR = 0;
  PIT_LDVAL(PIT_CLOCK) = 0xffffffff;
  PIT_TCTRL(PIT_CLOCK) = PIT_RUN | PIT_CHAIN;
  PIT_LDVAL(PIT_MICROSECOND) = BUS_HZ / 1000000 - 1;
  PIT_TCTRL(PIT_MICROSECOND) = PIT_RUN;
}

bool teensy_boot(void) {
  SIM_SCGC3 |= GATE3_ADC1;
  SIM_SCGC5 |= GATE5_PORTA | GATE5_PORTC;
  SIM_SCGC6 |= GATE6_ADC0 | GATE6_PIT | GATE6_DMAMUX | GATE6_SPI0;
  SIM_SCGC7 |= GATE7_DMA;
  DMA_CR = DMA_GROUP_1_FIRST;
  begin_clock();
  if (!teensy_begin_scan()) return false;
  weft_node_boot();
  teensy_begin_spi();
  PIT_LDVAL(PIT_POLL) = BUS_HZ / POLLS_PER_SECOND - 1;
  PIT_TCTRL(PIT_POLL) = PIT_RUN | PIT_INTERRUPT;
  teensy_attach_interrupt(IRQ_DMA(DMA_RESULT), teensy_on_half_buffer);
  teensy_attach_interrupt(IRQ_PORTC, teensy_on_spi_transfer);
  teensy_attach_interrupt(IRQ_PIT(PIT_POLL), on_poll);
  return true;
}
