// Timer 1 is the clock, and starts each conversion in hardware, so that no interrupt adds jitter.
//
// A conversion fills nearly all of its slot, which leaves no time to switch channels after it.
// So the one interrupt comes in mid-conversion: the result before is still in the data register,
// and the channel selection is latched and free to be set for the next.
#include <avr/interrupt.h>
#include <util/atomic.h>

#include "node.h"
#include "uno.h"

#define TICKS_PER_SECOND (F_CPU / 8)
// 13.5 cycles of a 125 kHz ADC clock, the fastest that gives all 10 bits, and the trigger's delay.
#define CONVERSION_TICKS 217
#define INTERRUPT_AFTER_TICKS 20
#define START_AFTER_TICKS 200
#define ADC_ON (_BV(ADEN) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0))
#define TRIGGER_ON_COMPARE_B (_BV(ADTS2) | _BV(ADTS0))
// A power of two.
#define QUEUED_ROWS 8

_Static_assert(TICKS_PER_SECOND * 1000 / WEFT_CHANNELS / WEFT_MAX_RATE_MILLI_HZ >= CONVERSION_TICKS,
               "the ADC is too slow for this many channels at the highest rate");

#define CHECK_PIN(channel, pin) _Static_assert(pin < 6, "an Uno has no pin A" #pin);
WEFT_EACH_PIN(CHECK_PIN)

#define INPUT_OF(channel, pin) (_BV(REFS0) | (pin)),
static const uint8_t inputs[WEFT_CHANNELS] = {WEFT_EACH_PIN(INPUT_OF)};

typedef struct {
  uint16_t values[WEFT_CHANNELS];
  uint16_t ticks;
  // Rows before this one that found the queue full.
  uint8_t skipped;
} row;

static row rows[QUEUED_ROWS];
static volatile uint8_t rows_in, rows_out;
static volatile uint32_t wraps;

static struct {
  // A slot is `ticks + remainder / divisor` long. The fractions add up, so the rate is exact.
  uint16_t ticks;
  uint32_t remainder, divisor, fraction;
  // The channel being converted, and whether a result from before it is waiting.
  uint8_t channel;
  bool has_result;
  row *filling;
} scan;

ISR(TIMER1_OVF_vect) {
  wraps++;
  uno_has_work = true;
}

static uint32_t read_clock(uint16_t *ticks) {
  uint32_t high;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    *ticks = TCNT1;
    high = wraps + ((TIFR1 & _BV(TOV1)) && *ticks < 0x8000);
  }
  return high << 15 | *ticks / 2;
}

uint32_t weft_port_micros(void) {
  uint16_t ticks;
  return read_clock(&ticks);
}

static inline __attribute__((always_inline)) void keep_result(void) {
  if (scan.channel > 0) {
    scan.filling->values[scan.channel - 1] = ADC;
    return;
  }
  scan.filling->values[WEFT_CHANNELS - 1] = ADC;
  uint8_t in = rows_in + 1;
  if ((uint8_t)(in - rows_out) == QUEUED_ROWS) {
    scan.filling->skipped++;
    return;
  }
  rows_in = in;
  scan.filling = &rows[in % QUEUED_ROWS];
  scan.filling->skipped = 0;
  uno_has_work = true;
}

ISR(TIMER1_COMPA_vect) {
  if (scan.has_result) keep_result();
  scan.has_result = true;
  uint16_t trigger = OCR1B;
  if (scan.channel == 0) scan.filling->ticks = trigger;
  if (++scan.channel == WEFT_CHANNELS) scan.channel = 0;
  ADMUX = inputs[scan.channel];

  trigger += scan.ticks;
  scan.fraction += scan.remainder;
  if (scan.fraction >= scan.divisor) {
    scan.fraction -= scan.divisor;
    trigger++;
  }
  OCR1B = trigger;
  OCR1A = trigger + INTERRUPT_AFTER_TICKS;
  // The trigger is this flag's rising edge.
  TIFR1 = _BV(OCF1B);
}

void uno_collect_rows(void) {
  for (; rows_out != rows_in; rows_out++) {
    // The row is complete only once `rows_in` has been read.
    __asm__ volatile("" ::: "memory");
    row *next = &rows[rows_out % QUEUED_ROWS];
    for (uint8_t n = next->skipped; n > 0; n--) weft_node_skip_row();
    uint16_t ticks;
    uint32_t now = read_clock(&ticks);
    weft_node_add_row(next->values, now - (uint16_t)(ticks / 2 - next->ticks / 2) % 0x8000);
  }
}

void uno_begin_scan(void) {
  TCCR1A = 0;
  TCCR1B = _BV(CS11);
  TIMSK1 = _BV(TOIE1);
  for (uint8_t c = 0; c < WEFT_CHANNELS; c++) DIDR0 |= _BV(inputs[c] % 8);
  // The first conversion takes twice as long, so it is done here.
  ADMUX = inputs[0];
  ADCSRB = TRIGGER_ON_COMPARE_B;
  ADCSRA = ADC_ON | _BV(ADSC);
}

uint32_t weft_port_nearest_rate(uint32_t rate) { return rate; }

void weft_port_start_sampling(uint32_t rate) {
  loop_until_bit_is_clear(ADCSRA, ADSC);
  scan.divisor = rate * WEFT_CHANNELS;
  scan.ticks = TICKS_PER_SECOND * 1000 / scan.divisor;
  scan.remainder = TICKS_PER_SECOND * 1000 % scan.divisor;
  scan.fraction = scan.channel = 0;
  scan.has_result = false;
  scan.filling = &rows[rows_in % QUEUED_ROWS];
  scan.filling->skipped = 0;
  ADMUX = inputs[0];
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    OCR1B = TCNT1 + START_AFTER_TICKS;
    OCR1A = OCR1B + INTERRUPT_AFTER_TICKS;
    TIFR1 = _BV(OCF1A) | _BV(OCF1B);
    TIMSK1 = _BV(TOIE1) | _BV(OCIE1A);
    ADCSRA = ADC_ON | _BV(ADATE);
  }
}

void weft_port_stop_sampling(void) {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    TIMSK1 = _BV(TOIE1);
    ADCSRA = ADC_ON;
  }
  uno_collect_rows();
}
