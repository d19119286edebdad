// Generated from boards/teensy36.json by scripts/firmware-headers.ts. Do not edit.
#pragma once

#define WEFT_CHANNELS 12
#define WEFT_RATE_MILLI_HZ 2000000UL
#define WEFT_MIN_RATE_MILLI_HZ 100000UL
#define WEFT_MAX_RATE_MILLI_HZ 4000000UL
#define WEFT_BAUD 115200UL
#define WEFT_EACH_PIN(X) X(0, 0) X(1, 1) X(2, 4) X(3, 5) X(4, 6) X(5, 7) X(6, 2) X(7, 3) X(8, 16) X(9, 17) X(10, 18) X(11, 19)
#define WEFT_DESCRIPTION_JSON \
  "{\"board\":\"teensy36\",\"channels\":[" \
  "{\"name\":\"fsr-0\"}," \
  "{\"name\":\"fsr-1\"}," \
  "{\"name\":\"fsr-2\"}," \
  "{\"name\":\"fsr-3\"}," \
  "{\"name\":\"fsr-4\"}," \
  "{\"name\":\"fsr-5\"}," \
  "{\"name\":\"fsr-6\"}," \
  "{\"name\":\"fsr-7\"}," \
  "{\"name\":\"piezo\"}," \
  "{\"name\":\"acc-x\",\"unit\":\"counts\"}," \
  "{\"name\":\"acc-y\",\"unit\":\"counts\"}," \
  "{\"name\":\"acc-z\",\"unit\":\"counts\"}]}"
