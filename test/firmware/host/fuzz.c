// Sends the node noise, damaged commands, and whole commands of any kind, length and content.
// After each round a good probe must be answered once, and all that the node sends must be frames.
#include <string.h>

#include "bytes.h"
#include "host.h"

// The card is full from then on, so that a long run does not fill the disk.
#define ROUNDS_WITH_CARD 20000

static uint32_t state;
static uint8_t token[WEFT_PROBE_SIZE];
static long answers;

static uint32_t below(uint32_t count) {
  state ^= state << 13;
  state ^= state >> 17;
  state ^= state << 5;
  return state % count;
}

static void check_output(const uint8_t *bytes, size_t length) {
  static uint8_t frame[WEFT_LARGEST_FRAME];
  static size_t filled;
  static uint16_t sequence;
  CHECK(filled + length <= sizeof frame);
  memcpy(frame + filled, bytes, length);
  filled += length;
  size_t at = 0, size = weft_frame_find(frame, filled, WEFT_LARGEST_PAYLOAD, &at);
  CHECK(at == 0);
  if (size == 0) return;
  CHECK(size == filled && weft_read16(frame + WEFT_HEADER_SEQUENCE) == sequence++);
  answers += frame[WEFT_HEADER_KIND] == WEFT_KIND_PROBE_REPLY &&
             memcmp(frame + WEFT_HEADER_SIZE, token, sizeof token) == 0;
  filled = 0;
}

static size_t any_command(uint8_t *frame) {
  uint8_t *payload = frame + WEFT_HEADER_SIZE;
  uint8_t kind = (uint8_t)(below(8) ? WEFT_KIND_DESCRIBE + below(6) : below(256));
  uint16_t length = (uint16_t)below(below(4) ? 12 : 2 * WEFT_MAX_COMMAND_PAYLOAD);
  for (uint16_t n = 0; n < length; n++) payload[n] = (uint8_t)(below(2) ? below(256) : -below(2));
  if (kind == WEFT_KIND_SET_RATE && !below(8)) weft_write32(payload, below(5000000));
  if (kind == WEFT_KIND_RESEND && below(2)) {
    weft_write16(payload + WEFT_RESEND_EPOCH, (uint16_t)(weft_node_epoch() - below(3)));
    weft_write32(payload + WEFT_RESEND_INDEX, below(200));
  }
  return weft_frame_seal(frame, kind, (uint16_t)below(3), 0, length);
}

static void send_trouble(void) {
  uint8_t frame[WEFT_FRAME_SIZE(2 * WEFT_MAX_COMMAND_PAYLOAD)];
  size_t size = any_command(frame);
  uint32_t at = below((uint32_t)size), damage = below(6);
  if (damage == 0) frame[at] ^= (uint8_t)(1 << below(8));
  if (damage == 1) size = at;
  if (damage == 2) memmove(frame + at, frame + at + 1, --size - at);
  for (size_t n = 0; damage == 3 && n < size; n++) {
    frame[n] = (uint8_t)(below(4) ? below(256) : WEFT_START_MARK_0);
  }
  host_send(frame, size);
}

void fuzz(uint32_t seed, long runs) {
  static const uint8_t quiet[WEFT_FRAME_SIZE(WEFT_MAX_COMMAND_PAYLOAD)];
  state = seed | 1;
  host.on_output = check_output;
  weft_node_boot();
  for (long run = 0; run < runs; run++) {
    if (run == ROUNDS_WITH_CARD) host.card_fault = WEFT_CARD_STATE_FULL;
    for (uint32_t n = below(5); n > 0; n--) send_trouble();
    uint8_t probe[WEFT_FRAME_SIZE(WEFT_PROBE_SIZE)];
    for (size_t n = 0; n < sizeof token; n++) token[n] = (uint8_t)below(256);
    memcpy(probe + WEFT_HEADER_SIZE, token, sizeof token);
    host_send(probe, weft_frame_seal(probe, WEFT_KIND_PROBE, WEFT_ANY_NODE, 0, sizeof token));
    // A cut command holds back what follows it until its length has passed.
    host_send(quiet, sizeof quiet);
    CHECK(answers == run + 1);
    host_run(below(4));
  }
  printf("%ld\n", answers);
}
