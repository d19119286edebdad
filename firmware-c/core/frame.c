#include "frame.h"

#include <string.h>

#include "bytes.h"

static const WEFT_IN_FLASH uint32_t crc_table[256] = {WEFT_CRC_TABLE};

uint32_t weft_crc32(const uint8_t *bytes, size_t length) {
  uint32_t crc = 0xffffffff;
  while (length--) crc = crc_table[(uint8_t)crc ^ *bytes++] ^ (crc >> 8);
  return ~crc;
}

static uint16_t header_check(const uint8_t *frame) {
  return (uint16_t)weft_crc32(frame, WEFT_HEADER_CHECK);
}

size_t weft_frame_seal(uint8_t *frame, uint8_t kind, uint16_t node, uint16_t sequence,
                       uint16_t length) {
  frame[WEFT_HEADER_MARK] = WEFT_START_MARK_0;
  frame[WEFT_HEADER_MARK + 1] = WEFT_START_MARK_1;
  frame[WEFT_HEADER_VERSION] = WEFT_FORMAT_VERSION;
  frame[WEFT_HEADER_KIND] = kind;
  weft_write16(frame + WEFT_HEADER_NODE, node);
  weft_write16(frame + WEFT_HEADER_SEQUENCE, sequence);
  weft_write16(frame + WEFT_HEADER_LENGTH, length);
  weft_write16(frame + WEFT_HEADER_CHECK, header_check(frame));
  size_t end = WEFT_HEADER_SIZE + (size_t)length;
  weft_write32(frame + end, weft_crc32(frame, end));
  return end + WEFT_CRC_SIZE;
}

size_t weft_frame_find(const uint8_t *bytes, size_t length, uint16_t max_payload, size_t *at) {
  for (; *at < length; ++*at) {
    const uint8_t *frame = bytes + *at;
    size_t available = length - *at;
    if (frame[WEFT_HEADER_MARK] != WEFT_START_MARK_0) continue;
    if (available < WEFT_HEADER_SIZE) return 0;
    uint16_t payload = weft_read16(frame + WEFT_HEADER_LENGTH);
    if (frame[WEFT_HEADER_MARK + 1] != WEFT_START_MARK_1 ||
        frame[WEFT_HEADER_VERSION] != WEFT_FORMAT_VERSION || payload > max_payload ||
        weft_read16(frame + WEFT_HEADER_CHECK) != header_check(frame)) {
      continue;
    }
    size_t end = WEFT_HEADER_SIZE + (size_t)payload;
    if (available < end + WEFT_CRC_SIZE) return 0;
    if (weft_read32(frame + end) == weft_crc32(frame, end)) return end + WEFT_CRC_SIZE;
  }
  return 0;
}

void weft_parser_push(weft_parser *parser, uint8_t byte, void (*on_frame)(const uint8_t *frame)) {
  parser->bytes[parser->filled++] = byte;
  // Inside a frame only its last byte can change anything, and an Uno has no time for the others.
  if (parser->filled > WEFT_HEADER_SIZE &&
      parser->filled < WEFT_FRAME_SIZE(parser->bytes[WEFT_HEADER_LENGTH])) {
    return;
  }
  size_t at = 0, size;
  while ((size = weft_frame_find(parser->bytes, parser->filled, WEFT_MAX_COMMAND_PAYLOAD, &at))) {
    on_frame(parser->bytes + at);
    // A frame that was cut short may have been made whole by the first bytes of the next.
    at += size - WEFT_CRC_SIZE;
  }
  if (at == 0) return;
  parser->filled = (uint8_t)(parser->filled - at);
  memmove(parser->bytes, parser->bytes + at, parser->filled);
}
