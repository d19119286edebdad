// The port is compiled as for the chip. The memory protection unit makes each of its register
// accesses fault, and the fault handler carries the instruction out on the model.
#include "model.h"

#define SYSTEM(address) (*(volatile uint32_t *)(address))
#define SHCSR SYSTEM(0xe000ed24)
#define CFSR SYSTEM(0xe000ed28)
#define MMFAR SYSTEM(0xe000ed34)
#define MPU_CTRL SYSTEM(0xe000ed94)
#define MPU_RBAR SYSTEM(0xe000ed9c)
#define MPU_RASR SYSTEM(0xe000eda0)
#define PERIPHERALS 0x40000000

// As `on_access` and the processor leave them on the stack.
typedef struct {
  uint32_t r4_to_r11[8], padding, exception_return;
  uint32_t r0_to_r3[4], r12, lr, pc, psr;
} registers;

static uint32_t *reg(registers *r, uint32_t n) {
  return n < 4 ? &r->r0_to_r3[n] : n < 12 ? &r->r4_to_r11[n - 4] : n == 12 ? &r->r12 : &r->lr;
}

// An instruction in an if-then block uses up one of its conditions.
static uint32_t advance_if_then(uint32_t psr) {
  uint32_t state = BITS(psr, 15, 10) << 2 | BITS(psr, 26, 25);
  state = (state & 7) == 0 ? 0 : (state & 0xe0) | (state << 1 & 0x1f);
  return (psr & ~0x0600fc00UL) | (state >> 2) << 10 | (state & 3) << 25;
}

__attribute__((used)) static void carry_out(registers *r) {
  const uint16_t *code = (const uint16_t *)r->pc;
  uint32_t first = code[0], second = code[1], target = first & 7;
  access a = {.address = MMFAR, .write = !BIT_OF(first, 11)};
  CFSR = 0xff;
  r->pc += 2;
  if (BITS(first, 15, 13) == 3) {
    a.size = BIT_OF(first, 12) ? 1 : 4;
  } else if (BITS(first, 15, 12) == 8) {
    a.size = 2;
  } else if (BITS(first, 15, 12) == 5 && BITS(first, 10, 9) != 3) {
    a.size = 4 >> BITS(first, 10, 9);
  } else if (BITS(first, 15, 8) == 0xf8) {
    a.size = 1 << BITS(first, 6, 5);
    a.write = !BIT_OF(first, 4);
    target = second >> 12;
    r->pc += 2;
    if (!BIT_OF(first, 7) && BIT_OF(second, 11) && BIT_OF(second, 8)) {
      *reg(r, first & 15) += BIT_OF(second, 9) ? (second & 0xff) : -(second & 0xff);
    }
  } else {
    refuse("the model cannot carry out the instruction at %", (uint32_t)code);
  }
  uint32_t mask = 0xffffffff >> (32 - 8 * a.size);
  a.value = *reg(r, target) & mask;
  chip_access(&a);
  if (!a.write) *reg(r, target) = a.value & mask;
  r->psr = advance_if_then(r->psr);
}

__attribute__((naked)) static void on_access(void) {
  __asm__("push {r4-r12, lr}\n mov r0, sp\n bl carry_out\n pop {r4-r12, pc}");
}

static void on_fault(void) { refuse("the processor faulted, with status %", CFSR); }

int main(void);

static void on_reset(void) {
  // Region 0: a mebibyte that nothing may touch.
  MPU_RBAR = PERIPHERALS | 0x10;
  MPU_RASR = 19 << 1 | 1;
  MPU_CTRL = 5;
  SHCSR |= 1UL << 16;
  __asm__ volatile("dsb\n isb" ::: "memory");
  main();
}

extern char stack_top[];

__attribute__((used, section(".vectors"))) static const struct {
  void *stack;
  void (*handlers[6])(void);
} vectors = {stack_top, {on_reset, on_fault, on_fault, on_access, on_fault, on_fault}};
