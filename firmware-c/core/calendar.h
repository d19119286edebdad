#pragma once

#include <stdint.h>

typedef struct {
  uint16_t year;
  uint8_t month, day, hour, minute, second;
} weft_date;

weft_date weft_date_of(uint32_t seconds_since_1970);
// Writes exactly `count` decimal digits, and no terminator.
void weft_write_digits(char *text, uint8_t count, uint32_t value);
// Fills in the digits of "0000-00-00T00:00:00".
void weft_write_date(char *text, uint32_t seconds_since_1970);
