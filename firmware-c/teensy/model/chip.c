// The bus with its clock gates, the timers, the pins and the interrupts.
#include "model.h"
#include "teensy.h"

#define IRQS 100
#define PIT_IRQ 48
#define PORTA_IRQ 59
#define TIMERS 4

uint64_t chip_now;

// Every gate that the port needs is closed, but the flash memory's and the clock's are open.
static uint32_t sopt7, gates[8] = {[6] = 1UL << 29 | 1};
static uint32_t pin_controls[5][32];

static struct {
  void (*handler)(void);
  bool pending;
} interrupts[IRQS];
static uint8_t pending_count;
static uint64_t masked_until;

static uint32_t pit_mcr = 2;
static struct {
  uint32_t load, control, flag;
  uint64_t began, expires;
} timers[TIMERS];

static bool is_counting(uint8_t n) { return !BIT_OF(pit_mcr, 1) && BIT_OF(timers[n].control, 0); }

static bool triggers_adc(uint8_t n, uint8_t adc) {
  return BIT_OF(sopt7, 8 * adc + 7) && BITS(sopt7, 8 * adc + 4, 8 * adc) == 4u + n;
}

static uint64_t counted(uint8_t n) {
  if (!is_counting(n)) return 0;
  if (n == 0 || !BIT_OF(timers[n].control, 2)) return chip_now - timers[n].began;
  return counted(n - 1) / (timers[n - 1].load + 1ULL);
}

static void pit_access(access *a) {
  uint32_t offset = a->address & 0xfff;
  if (offset == 0) return plain_register(a, &pit_mcr);
  if (offset < 0x100 || offset >= 0x140) refuse("the timers have no register at %", a->address);
  if (BIT_OF(pit_mcr, 1)) refuse("% was used while the timers are off", a->address);
  uint8_t n = BITS(offset, 5, 4);
  uint64_t period = timers[n].load + 1ULL;
  if (offset % 16 == 0) plain_register(a, &timers[n].load);
  if (offset % 16 == 4) a->value = timers[n].load - counted(n) % period;
  if (offset % 16 == 8) {
    bool was_counting = is_counting(n);
    plain_register(a, &timers[n].control);
    if (was_counting || !is_counting(n)) return;
    timers[n].began = chip_now;
    timers[n].expires = chip_now + period;
    if (triggers_adc(n, 0)) adc_restart_rows();
  }
  if (offset % 16 == 12) {
    if (!a->write) a->value = timers[n].flag;
    else if (a->value & 1) timers[n].flag = 0;
  }
}

static void sim_access(access *a) {
  uint32_t offset = a->address & 0xfff;
  if (offset == 0x18) return plain_register(a, &sopt7);
  if (offset < 0x28 || offset > 0x40) refuse("the model has no register at %", a->address);
  plain_register(a, &gates[(offset - 0x24) / 4]);
  if (!BIT_OF(gates[6], 0)) refuse("the flash memory's clock was turned off", 0);
}

static void port_access(uint8_t port, access *a) {
  uint32_t offset = a->address & 0xfff;
  if (offset < 0x80) return plain_register(a, &pin_controls[port][offset / 4]);
  if (offset != 0xa0 || !a->write) refuse("the model has no register at %", a->address);
  for (uint8_t pin = 0; pin < 32; pin++) {
    if (BIT_OF(a->value, pin)) pin_controls[port][pin] &= ~(1UL << 24);
  }
}

static void rtc_access(access *a) {
  if (a->write) refuse("the real-time clock was written at %", a->address);
  a->value = 0;
  if ((a->address & 0xfff) == 0) host_call(CALENDAR, NULL, 0, &a->value, sizeof a->value);
}

static void need_gate(const access *a, uint8_t gate, uint8_t bit) {
  if (!BIT_OF(gates[gate], bit)) refuse("% was used with its clock gated off", a->address);
}

void chip_access(access *a) {
  uint32_t page = a->address >> 12;
  if (page == 0x40048) {
    sim_access(a);
  } else if (page == 0x40037) {
    need_gate(a, 6, 23), pit_access(a);
  } else if (page == 0x4003b) {
    need_gate(a, 6, 27), adc_access(0, a);
  } else if (page == 0x400bb) {
    need_gate(a, 3, 27), adc_access(1, a);
  } else if (page == 0x40008 || page == 0x40009) {
    need_gate(a, 7, 1), dma_access(a);
  } else if (page == 0x40021) {
    need_gate(a, 6, 1), dma_mux_access(a);
  } else if (page == 0x4002c) {
    need_gate(a, 6, 12), spi_access(a);
  } else if (page == 0x4003d) {
    need_gate(a, 6, 29), rtc_access(a);
  } else if (page >= 0x40049 && page <= 0x4004d) {
    need_gate(a, 5, 9 + page - 0x40049), port_access(page - 0x40049, a);
  } else {
    refuse("the model has no register at %", a->address);
  }
}

uint32_t chip_pin_control(char port, uint8_t pin) { return pin_controls[port - 'A'][pin]; }

void chip_pin_rose(char port, uint8_t pin) {
  uint32_t *control = &pin_controls[port - 'A'][pin];
  if (BITS(*control, 19, 16) != 9 || BIT_OF(*control, 24)) return;
  *control |= 1UL << 24;
  chip_raise(PORTA_IRQ + port - 'A');
}

void teensy_attach_interrupt(uint8_t irq, void (*handler)(void)) {
  interrupts[irq].handler = handler;
}

void chip_raise(uint8_t irq) {
  if (!interrupts[irq].handler || interrupts[irq].pending) return;
  interrupts[irq].pending = true;
  pending_count++;
}

void chip_mask_interrupts(uint64_t ticks) { masked_until = chip_now + ticks; }

static void take_interrupts(void) {
  for (uint8_t irq = 0; pending_count > 0 && chip_now >= masked_until; irq = (irq + 1) % IRQS) {
    if (!interrupts[irq].pending) continue;
    interrupts[irq].pending = false;
    pending_count--;
    interrupts[irq].handler();
    if (irq >= PIT_IRQ && irq < PIT_IRQ + TIMERS && timers[irq - PIT_IRQ].flag) {
      refuse("interrupt % would never end: its flag was not cleared", irq);
    }
  }
}

// A timer that only drives the next one is worked out when it is read.
static bool has_effect(uint8_t n) {
  return is_counting(n) &&
         (BIT_OF(timers[n].control, 1) || triggers_adc(n, 0) || triggers_adc(n, 1));
}

static void expire(uint8_t n) {
  timers[n].expires += timers[n].load + 1ULL;
  timers[n].flag = 1;
  if (BIT_OF(timers[n].control, 1)) chip_raise(PIT_IRQ + n);
  for (uint8_t adc = 0; adc < 2; adc++) {
    if (triggers_adc(n, adc)) adc_trigger(adc, timers[n].load + 1);
  }
}

static uint64_t earlier(uint64_t a, uint64_t b) { return a < b ? a : b; }

void chip_run(uint64_t ticks) {
  for (uint64_t end = chip_now + ticks; chip_now < end;) {
    uint64_t next = earlier(earlier(end, world_step_end), adc_next_event());
    uint8_t due = TIMERS;
    for (uint8_t n = 0; n < TIMERS; n++) {
      if (timers[n].expires <= next && has_effect(n)) next = timers[due = n].expires;
    }
    chip_now = next;
    adc_finish_due();
    if (due < TIMERS) expire(due);
    dma_serve();
    take_interrupts();
    if (due == TIMERS && chip_now == world_step_end) world_step();
  }
}
