// Calls to the program that runs the emulator, over its standard input and output.
#include <string.h>

#include "model.h"

enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT = 0x18 };

static uint32_t semihost(uint32_t operation, const void *arguments) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = arguments;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

static _Noreturn void quit(void) {
  for (;;) semihost(SYS_EXIT, NULL);
}

static void exchange(uint32_t operation, const void *bytes, size_t length) {
  static uint32_t handles[2];
  bool writing = operation == SYS_WRITE;
  if (!handles[writing]) {
    handles[writing] = semihost(SYS_OPEN, (uint32_t[]){(uint32_t)":tt", writing ? 4 : 0, 3});
  }
  for (uint32_t at = (uint32_t)bytes; length > 0;) {
    uint32_t left = semihost(operation, (uint32_t[]){handles[writing], at, length});
    // The host has gone.
    if (left >= length) quit();
    at += length - left;
    length = left;
  }
}

size_t host_call(enum call call, const void *request, size_t length, void *reply, size_t capacity) {
  exchange(SYS_WRITE, (uint32_t[]){call, length}, 8);
  exchange(SYS_WRITE, request, length);
  uint32_t size = 0;
  exchange(SYS_READ, &size, sizeof size);
  if (size > capacity) refuse("a reply of % bytes is too long", size);
  exchange(SYS_READ, reply, size);
  return size;
}

void refuse(const char *what, uint32_t number) {
  struct {
    uint32_t number;
    char what[120];
  } refusal = {.number = number};
  strncpy(refusal.what, what, sizeof refusal.what - 1);
  host_call(REFUSE, &refusal, sizeof refusal, NULL, 0);
  quit();
}
