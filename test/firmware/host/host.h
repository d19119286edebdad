// A port of the core to the computer that runs the tests, with a folder for its card.
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "node.h"

#define CHECK(condition) \
  ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), abort()))

extern struct host {
  const char *folder;
  uint32_t micros, calendar;
  bool link_is_down, link_is_held;
  // What writes to the card return, when not 0.
  uint8_t card_fault;
  // The power fails in this write, counted from 1, when so many percent of it are done.
  long cut_at, cut_percent;
  const uint8_t *input;
  size_t input_length;
  void (*on_output)(const uint8_t *bytes, size_t length);
} host;

// Channel c of row n reads (n + 37 c) % 1024 * 4.
void host_run(uint32_t milliseconds);
void host_send(const uint8_t *bytes, size_t length);
size_t host_read_hex(const char *text, uint8_t *bytes);
void fuzz(uint32_t seed, long runs);
