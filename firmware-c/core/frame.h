#pragma once

#include "port.h"

#define WEFT_FRAME_SIZE(payload) (WEFT_HEADER_SIZE + (payload) + WEFT_CRC_SIZE)
// Leaves room for later versions to add fields to a command.
#define WEFT_MAX_COMMAND_PAYLOAD 32

uint32_t weft_crc32(const uint8_t *bytes, size_t length);

// Writes header and CRC around a payload that lies at WEFT_HEADER_SIZE. Returns the frame's size.
size_t weft_frame_seal(uint8_t *frame, uint8_t kind, uint16_t node, uint16_t sequence,
                       uint16_t length);

// Looks for the first whole frame from `*at` on, and returns its size with `*at` at its start.
// If there is none it returns 0, with `*at` at the first byte that more bytes could make one of.
size_t weft_frame_find(const uint8_t *bytes, size_t length, uint16_t max_payload, size_t *at);

typedef struct {
  uint8_t bytes[WEFT_FRAME_SIZE(WEFT_MAX_COMMAND_PAYLOAD)];
  uint8_t filled;
} weft_parser;

// Calls `on_frame` for each command that this byte completes.
void weft_parser_push(weft_parser *parser, uint8_t byte, void (*on_frame)(const uint8_t *frame));
