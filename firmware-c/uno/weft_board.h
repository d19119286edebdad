// Generated from boards/uno.json by scripts/firmware-headers.ts. Do not edit.
#pragma once

#define WEFT_CHANNELS 6
#define WEFT_RATE_MILLI_HZ 1500000UL
#define WEFT_MIN_RATE_MILLI_HZ 100000UL
#define WEFT_MAX_RATE_MILLI_HZ 1500000UL
#define WEFT_BAUD 500000UL
#define WEFT_EACH_PIN(X) X(0, 0) X(1, 1) X(2, 2) X(3, 3) X(4, 4) X(5, 5)
#define WEFT_DESCRIPTION_JSON \
  "{\"board\":\"uno\",\"channels\":[" \
  "{\"name\":\"fsr-0\"}," \
  "{\"name\":\"fsr-1\"}," \
  "{\"name\":\"piezo\"}," \
  "{\"name\":\"acc-x\",\"unit\":\"counts\"}," \
  "{\"name\":\"acc-y\",\"unit\":\"counts\"}," \
  "{\"name\":\"acc-z\",\"unit\":\"counts\"}]}"
