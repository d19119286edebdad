// One timer triggers both ADCs. For each, one DMA channel moves the result into a double buffer
// and then starts a second, which selects the next input. The first half of the board's channels
// is on ADC0 and the second half on ADC1, which gives every result twice the time.
#include "node.h"
#include "registers.h"
#include "teensy.h"

#define ADCS 2
#define PER_ADC (WEFT_CHANNELS / ADCS)
#define TICKS_PER_MICROSECOND (BUS_HZ / 1000000)
// The ADC clock is 15 MHz. A result takes 3 cycles, and 20 + 12 for each reading in its average.
#define RESULT_TICKS(log2) (4 * (3 + (32UL << (log2))) + 5)
// For the two DMA transfers that must follow it within the slot.
#define DMA_TICKS 120
#define MOST_AVERAGING 5
#define LEAST_AVERAGING 2
#define SLOT_TIMES_RATE (BUS_HZ * 1000ULL / PER_ADC)

_Static_assert(WEFT_CHANNELS % ADCS == 0, "the two ADCs take the same number of channels");
_Static_assert(2 * WEFT_FRAME_ROWS * PER_ADC <= 511, "a linked DMA channel counts only to 511");
_Static_assert(SLOT_TIMES_RATE / WEFT_MAX_RATE_MILLI_HZ >=
                   RESULT_TICKS(LEAST_AVERAGING) + DMA_TICKS,
               "the ADCs are too slow for this many channels at the highest rate");

// The input of each ADC that pin A0, A1, ... is on.
#define NONE ADC_OFF
static const uint8_t inputs[ADCS][23] = {
    {5, 14, 8, 9, 13, 12, 6, 7, 15, 4, 3, NONE, NONE, NONE, 17, 18, NONE, NONE, NONE, NONE, NONE,
     23, NONE},
    {NONE, NONE, 8, 9, NONE, NONE, NONE, NONE, NONE, NONE, 0, 19, 14, 15, NONE, NONE, 4, 5, 6, 7,
     17, NONE, 23},
};
#define CHECK_PIN(channel, pin)                                   \
  _Static_assert((channel < PER_ADC ? 0x20c7ffUL : 0x5f3c0cUL) >> pin & 1, \
                 "pin A" #pin " is not on the ADC that reads channel " #channel);
WEFT_EACH_PIN(CHECK_PIN)
#define LISTED(channel, pin) pin,
static const uint8_t pins[WEFT_CHANNELS] = {WEFT_EACH_PIN(LISTED)};

static volatile uint16_t results[ADCS][2 * WEFT_FRAME_ROWS][PER_ADC];
// Rotated by one, since each entry is selected after the result before it.
static volatile uint32_t selections[ADCS][PER_ADC];

static struct {
  bool running;
  uint32_t row_ticks;
  uint8_t buffer_rows;
  // The next row to collect, and its time: whole microseconds, and ticks beyond them.
  uint8_t row;
  uint32_t micros, ticks;
} scan;

static uint32_t gain_of(uint8_t adc, uint8_t side) {
  uint32_t sum = 0;
  for (uint8_t n = 0; n < 6; n++) sum += ADC_REG(adc, side + 4 * n);
  return sum / 2 | BIT(15);
}

static bool calibrate(uint8_t adc) {
  // Teensyduino starts a calibration of its own before `setup`.
  while (ADC_SC3(adc) & SC3_CALIBRATE) continue;
  ADC_SC2(adc) = 0;
  ADC_CFG1(adc) = CFG1_HALF_BUS | CFG1_DIVIDE(3) | CFG1_LONG_SAMPLE | CFG1_12_BITS;
  ADC_CFG2(adc) = CFG2_B_INPUTS | CFG2_12_MORE_CYCLES;
  ADC_SC3(adc) = SC3_CALIBRATE | SC3_CALIBRATION_FAILED | SC3_AVERAGE(MOST_AVERAGING);
  while (ADC_SC3(adc) & SC3_CALIBRATE) continue;
  if (ADC_SC3(adc) & SC3_CALIBRATION_FAILED) return false;
  ADC_PG(adc) = gain_of(adc, ADC_PLUS_SIDE);
  ADC_MG(adc) = gain_of(adc, ADC_MINUS_SIDE);
  ADC_CFG1(adc) = CFG1_HALF_BUS | CFG1_DIVIDE(1) | CFG1_LONG_SAMPLE | CFG1_12_BITS;
  return true;
}

bool teensy_begin_scan(void) {
  for (uint8_t adc = 0; adc < ADCS; adc++) {
    if (!calibrate(adc)) return false;
    for (uint8_t n = 0; n < PER_ADC; n++) {
      selections[adc][n] = inputs[adc][pins[adc * PER_ADC + (n + 1) % PER_ADC]];
    }
    DMAMUX(DMA_RESULT + adc) = 0;
    DMAMUX(DMA_RESULT + adc) = DMAMUX_ENABLE | (SOURCE_ADC0 + adc);
  }
  SIM_SOPT7 = BOTH_ADCS_FROM_PIT0;
  return true;
}

static uint32_t slot_ticks(uint32_t rate) { return (SLOT_TIMES_RATE + rate / 2) / rate; }

uint32_t weft_port_nearest_rate(uint32_t rate) {
  uint32_t ticks = slot_ticks(rate);
  return (SLOT_TIMES_RATE + ticks / 2) / ticks;
}

static void arm(uint8_t adc, uint8_t averaging) {
  uint16_t count = scan.buffer_rows * PER_ADC;
  uint8_t select = DMA_SELECT + adc;
  // ADC0's channel has the lowest priority, so its result is the last to be moved.
  uint16_t interrupts = adc == 0 ? CSR_INTERRUPT_AT_HALF | CSR_INTERRUPT_AT_END : 0;
  dma_describe(DMA_RESULT + adc, (dma_descriptor){
      .saddr = (uint32_t)&ADC_RA(adc), .attr = ATTR_16_BITS, .nbytes = 2,
      .daddr = (uint32_t)results[adc], .doff = 2, .dlast = -2 * count,
      // The last transfer of a round takes the second link instead of the first.
      .citer = ITER_LINK(select) | count, .csr = CSR_LINK(select) | interrupts});
  dma_describe(select, (dma_descriptor){
      .saddr = (uint32_t)selections[adc], .soff = 4, .slast = -4 * PER_ADC, .attr = ATTR_32_BITS,
      .nbytes = 4, .daddr = (uint32_t)&ADC_SC1A(adc), .citer = PER_ADC});
  ADC_SC3(adc) = SC3_AVERAGE(averaging);
  ADC_SC2(adc) = SC2_HARDWARE_TRIGGER | SC2_DMA;
  // This also clears any result that is still waiting.
  ADC_SC1A(adc) = selections[adc][PER_ADC - 1];
  DMA_SERQ = DMA_RESULT + adc;
}

void weft_port_start_sampling(uint32_t rate) {
  uint32_t slot = slot_ticks(rate);
  uint8_t averaging = MOST_AVERAGING;
  while (RESULT_TICKS(averaging) + DMA_TICKS > slot) averaging--;
  scan.row_ticks = slot * PER_ADC;
  scan.buffer_rows = 2 * weft_node_frame_rows();
  scan.row = 0;
  for (uint8_t adc = 0; adc < ADCS; adc++) arm(adc, averaging);
  PIT_LDVAL(PIT_TRIGGER) = slot - 1;
  PIT_TCTRL(PIT_TRIGGER) = PIT_RUN;
  scan.micros = weft_port_micros() + slot / TICKS_PER_MICROSECOND;
  scan.ticks = slot % TICKS_PER_MICROSECOND;
  scan.running = true;
}

static void next_row(void) {
  scan.row = (scan.row + 1) % scan.buffer_rows;
  scan.ticks += scan.row_ticks;
  scan.micros += scan.ticks / TICKS_PER_MICROSECOND;
  scan.ticks %= TICKS_PER_MICROSECOND;
}

static uint8_t row_being_written(void) {
  return (TCD(DMA_RESULT).daddr - (uint32_t)results[0]) / sizeof results[0][0] % scan.buffer_rows;
}

static void collect_rows(void) {
  for (uint8_t end = row_being_written(); scan.row != end; next_row()) {
    uint16_t row[WEFT_CHANNELS];
    for (uint8_t c = 0; c < WEFT_CHANNELS; c++) {
      row[c] = results[c / PER_ADC][scan.row][c % PER_ADC];
    }
    weft_node_add_row(row, scan.micros);
  }
}

void teensy_on_half_buffer(void) {
  DMA_CINT = DMA_RESULT;
  if (!scan.running) return;
  // If interrupts were held up, the clock tells which rows the DMA has written over.
  int32_t lap = (scan.buffer_rows * scan.row_ticks - scan.row_ticks / 2) / TICKS_PER_MICROSECOND;
  for (uint32_t now = weft_port_micros(); (int32_t)(now - scan.micros) > lap; next_row()) {
    weft_node_skip_row();
  }
  collect_rows();
}

void weft_port_stop_sampling(void) {
  scan.running = false;
  PIT_TCTRL(PIT_TRIGGER) = 0;
  // In this order, so that ADC1 has every row that ADC0 has.
  for (uint8_t adc = 0; adc < ADCS; adc++) DMA_CERQ = DMA_RESULT + adc;
  collect_rows();
  for (uint8_t adc = 0; adc < ADCS; adc++) ADC_SC1A(adc) = ADC_OFF;
}
