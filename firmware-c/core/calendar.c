#include "calendar.h"

#define DAY 86400UL

static uint8_t days_in(uint16_t year, uint8_t month) {
  if (month == 2) return year % 4 == 0 && year != 2100 ? 29 : 28;
  return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

weft_date weft_date_of(uint32_t seconds) {
  weft_date date = {.year = 1970, .month = 1};
  uint32_t days = seconds / DAY;
  while (days >= days_in(date.year, date.month)) {
    days -= days_in(date.year, date.month);
    if (++date.month > 12) {
      date.month = 1;
      date.year++;
    }
  }
  date.day = (uint8_t)(days + 1);
  date.hour = (uint8_t)(seconds / 3600 % 24);
  date.minute = (uint8_t)(seconds / 60 % 60);
  date.second = (uint8_t)(seconds % 60);
  return date;
}

void weft_write_digits(char *text, uint8_t count, uint32_t value) {
  for (; count > 0; value /= 10) text[--count] = (char)('0' + value % 10);
}

void weft_write_date(char *text, uint32_t seconds) {
  weft_date date = weft_date_of(seconds);
  const uint8_t rest[] = {date.month, date.day, date.hour, date.minute, date.second};
  weft_write_digits(text, 4, date.year);
  for (uint8_t n = 0; n < sizeof rest; n++) weft_write_digits(text + 5 + 3 * n, 2, rest[n]);
}
