#pragma once

#include <stdint.h>

static inline uint16_t weft_read16(const uint8_t *at) {
  return (uint16_t)(at[0] | (uint16_t)at[1] << 8);
}

static inline uint32_t weft_read32(const uint8_t *at) {
  return weft_read16(at) | (uint32_t)weft_read16(at + 2) << 16;
}

static inline void weft_write16(uint8_t *at, uint16_t value) {
  at[0] = (uint8_t)value;
  at[1] = (uint8_t)(value >> 8);
}

static inline void weft_write32(uint8_t *at, uint32_t value) {
  weft_write16(at, (uint16_t)value);
  weft_write16(at + 2, (uint16_t)(value >> 16));
}
