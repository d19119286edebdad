#include "model.h"
#include "weft_board.h"

#define OFF 31
#define COMPLETE 0x80
#define CALIBRATING 0x80
#define CALIBRATION_FAILED 0x40
// Any values will do: the gain must be half the sum of the last six, with the top bit set.
static const uint32_t calibration[7] = {10, 32, 510, 258, 127, 66, 31};
#define GAIN (0x8000 | (32 + 510 + 258 + 127 + 66 + 31) / 2)

// Pin, ADC, input, and whether it is one of the b inputs.
static const struct {
  uint8_t pin, adc, input;
  bool b;
} wiring[] = {
    {0, 0, 5, true},    {1, 0, 14, false},  {2, 0, 8, false},   {2, 1, 8, false},
    {3, 0, 9, false},   {3, 1, 9, false},   {4, 0, 13, false},  {5, 0, 12, false},
    {6, 0, 6, true},    {7, 0, 7, true},    {8, 0, 15, false},  {9, 0, 4, true},
    {10, 0, 3, false},  {10, 1, 0, false},  {11, 1, 19, false}, {12, 1, 14, false},
    {13, 1, 15, false}, {14, 0, 17, false}, {15, 0, 18, false}, {16, 1, 4, true},
    {17, 1, 5, true},   {18, 1, 6, true},   {19, 1, 7, true},   {20, 1, 17, false},
    {21, 0, 23, false}, {22, 1, 23, false},
};
#define LISTED(channel, pin) pin,
static const uint8_t sensor_pins[WEFT_CHANNELS] = {WEFT_EACH_PIN(LISTED)};

typedef struct {
  uint32_t sc1, cfg1, cfg2, result, sc2, sc3, gains[2];
  bool calibrated;
  uint32_t converting;
  uint64_t done_at;
} converter;

static converter adcs[2] = {{.sc1 = OFF, .done_at = NEVER}, {.sc1 = OFF, .done_at = NEVER}};
static const uint16_t *row;
static uint8_t slot;

static uint32_t ticks_per_cycle(const converter *c) {
  if (BITS(c->cfg1, 1, 0) > 1) refuse("the model has no ADC clock source %", BITS(c->cfg1, 1, 0));
  return 1UL << (BITS(c->cfg1, 1, 0) + BITS(c->cfg1, 6, 5));
}

static uint32_t conversion_ticks(const converter *c) {
  static const uint8_t base[] = {17, 20, 20, 25}, longer[] = {20, 12, 6, 2};
  uint32_t mode = BITS(c->cfg1, 3, 2), kilohertz = 60000 / ticks_per_cycle(c);
  if (kilohertz > (mode == 3 ? 12000 : 24000)) refuse("an ADC clock of % kHz", kilohertz);
  bool is_long = BIT_OF(c->cfg1, 4);
  uint32_t each = base[mode] + (is_long ? longer[BITS(c->cfg2, 1, 0)] : 0) + 2 * BIT_OF(c->cfg2, 2);
  uint32_t averaged = BIT_OF(c->sc3, 2) ? 4UL << BITS(c->sc3, 1, 0) : 1;
  return ((is_long ? 3 : 5) + averaged * each) * ticks_per_cycle(c) + 5;
}

static uint32_t read_input(uint8_t adc) {
  static const uint8_t bits[] = {8, 12, 10, 16};
  const converter *c = &adcs[adc];
  uint32_t input = BITS(c->sc1, 4, 0);
  for (size_t n = 0; n < sizeof wiring / sizeof *wiring; n++) {
    if (wiring[n].adc != adc || wiring[n].input != input) continue;
    if (wiring[n].b && !BIT_OF(c->cfg2, 4)) refuse("ADC% was set to its a inputs", adc);
    for (uint8_t channel = 0; channel < WEFT_CHANNELS; channel++) {
      if (sensor_pins[channel] != wiring[n].pin) continue;
      return (uint32_t)row[channel] << 4 >> (16 - bits[BITS(c->cfg1, 3, 2)]);
    }
  }
  refuse("ADC% was set to an input with no sensor: is the pin on the other ADC?", adc);
}

void adc_restart_rows(void) { slot = 0; }

void adc_trigger(uint8_t adc, uint32_t period) {
  converter *c = &adcs[adc];
  if (adc == 0) {
    if (slot == 0) row = world_next_row(period * (WEFT_CHANNELS / 2));
    slot = (slot + 1) % (WEFT_CHANNELS / 2);
  }
  if (!row || !BIT_OF(c->sc2, 6)) return;
  if (c->done_at != NEVER) refuse("a conversion of ADC% is longer than its slot", adc);
  if (!c->calibrated || c->gains[0] != GAIN || c->gains[1] != GAIN) {
    refuse("ADC% was not calibrated", adc);
  }
  c->converting = read_input(adc);
  c->done_at = chip_now + conversion_ticks(c);
}

uint64_t adc_next_event(void) {
  return adcs[0].done_at < adcs[1].done_at ? adcs[0].done_at : adcs[1].done_at;
}

void adc_finish_due(void) {
  for (uint8_t adc = 0; adc < 2; adc++) {
    converter *c = &adcs[adc];
    if (c->done_at > chip_now) continue;
    if (c->sc1 & COMPLETE) refuse("a result of ADC% was written over before it was read", adc);
    c->done_at = NEVER;
    c->result = c->converting;
    c->sc1 |= COMPLETE;
  }
}

bool adc_wants_dma(uint8_t adc) { return (adcs[adc].sc1 & COMPLETE) && BIT_OF(adcs[adc].sc2, 2); }

// A calibration ends after it has been seen to run.
static void control_access(converter *c, access *a) {
  if (a->write) {
    c->sc3 = (a->value & ~CALIBRATION_FAILED) | (c->sc3 & ~a->value & CALIBRATION_FAILED);
    return;
  }
  a->value = c->sc3;
  if (!(c->sc3 & CALIBRATING)) return;
  c->calibrated = !BIT_OF(c->sc2, 6);
  c->sc3 = (c->sc3 & ~CALIBRATING) | (c->calibrated ? 0 : CALIBRATION_FAILED);
  c->sc1 |= COMPLETE;
}

void adc_access(uint8_t adc, access *a) {
  converter *c = &adcs[adc];
  uint32_t offset = a->address & 0xfff;
  // A write to any of the settings abandons a conversion.
  if (a->write) c->done_at = NEVER;
  if (offset == 0x00) {
    if (a->write && !BIT_OF(c->sc2, 6) && BITS(a->value, 4, 0) != OFF) {
      refuse("ADC% was started by software, not by its trigger", adc);
    }
    plain_register(a, &c->sc1);
  } else if (offset == 0x08 || offset == 0x0c) {
    plain_register(a, offset == 0x08 ? &c->cfg1 : &c->cfg2);
  } else if (offset == 0x10 && !a->write) {
    a->value = c->result;
    c->sc1 &= ~COMPLETE;
  } else if (offset == 0x20) {
    plain_register(a, &c->sc2);
  } else if (offset == 0x24) {
    control_access(c, a);
  } else if (offset == 0x2c || offset == 0x30) {
    plain_register(a, &c->gains[offset == 0x30]);
  } else if (offset >= 0x34 && offset <= 0x6c && offset != 0x50 && !a->write) {
    a->value = c->calibrated ? calibration[(offset - 0x34) % 0x20 / 4] : 0;
  } else {
    refuse("the model has no such access to %", a->address);
  }
}
