#include "uplink.h"

#include <string.h>

#include "bytes.h"
#include "log.h"
#include "node.h"
#include "resend.h"

#define MAX_REPLIES 4
// A flood of input must not keep the node from its rows.
#define MAX_BYTES_PER_POLL 64

static weft_record slots[WEFT_UPLINK_SLOTS];
weft_outlet weft_uplink = {.ring = WEFT_RING_OF(slots)};

static struct {
  weft_parser parser;
  // Probe replies go ahead of the ring, since any delay is an error in the hub's clock.
  uint8_t replies[MAX_REPLIES][WEFT_PROBE_REPLY_SIZE];
  uint8_t reply_count;
  uint16_t sequence;
  size_t size, sent;
  uint8_t frame[WEFT_LARGEST_FRAME];
} uplink;

static void load(uint8_t kind, const uint8_t *payload, size_t length) {
  uplink.size = weft_frame_of(uplink.frame, kind, payload, length, uplink.sequence++);
  uplink.sent = 0;
}

static bool load_from(weft_ring *ring) {
  const weft_record *record = ring ? weft_ring_peek(ring) : NULL;
  if (!record) return false;
  load((uint8_t)record->kind, record->payload, record->length);
  weft_ring_drop(ring);
  return true;
}

static bool load_next(void) {
  if (uplink.reply_count == 0) return load_from(&weft_uplink.ring) || load_from(weft_backfill());
  load(WEFT_KIND_PROBE_REPLY, uplink.replies[0], WEFT_PROBE_REPLY_SIZE);
  memmove(uplink.replies, uplink.replies + 1, --uplink.reply_count * sizeof uplink.replies[0]);
  return true;
}

static void send_all_that_fits(void) {
  while (uplink.sent < uplink.size || load_next()) {
    size_t taken = weft_port_send(uplink.frame + uplink.sent, uplink.size - uplink.sent);
    if (taken == 0) return;
    uplink.sent += taken;
  }
}

static void answer_probe(const uint8_t *probe) {
  if (uplink.reply_count == MAX_REPLIES) return;
  uint8_t *reply = uplink.replies[uplink.reply_count++];
  memcpy(reply + WEFT_PROBE_REPLY_HUB_TIME, probe + WEFT_PROBE_HUB_TIME, WEFT_PROBE_SIZE);
  weft_write32(reply + WEFT_PROBE_REPLY_NODE_TIME, weft_port_micros());
  weft_write16(reply + WEFT_PROBE_REPLY_EPOCH, weft_node_epoch());
  weft_log_offer(WEFT_KIND_PROBE_REPLY, reply, WEFT_PROBE_REPLY_SIZE);
}

static void obey(const uint8_t *frame) {
  uint16_t node = weft_read16(frame + WEFT_HEADER_NODE);
  if (node != WEFT_ANY_NODE && node != WEFT_NODE_ID) return;
  uint16_t length = weft_read16(frame + WEFT_HEADER_LENGTH);
  const uint8_t *payload = frame + WEFT_HEADER_SIZE;
  uint8_t kind = frame[WEFT_HEADER_KIND];

  if (kind == WEFT_KIND_DESCRIBE) {
    weft_node_describe(&weft_uplink);
  } else if (kind == WEFT_KIND_START || kind == WEFT_KIND_STOP) {
    weft_node_set_running(kind == WEFT_KIND_START);
    weft_node_report(&weft_uplink);
  } else if (kind == WEFT_KIND_SET_RATE && length >= WEFT_SET_RATE_SIZE) {
    weft_node_set_rate(weft_read32(payload + WEFT_SET_RATE_RATE_MILLI_HZ));
    weft_node_report(&weft_uplink);
  } else if (kind == WEFT_KIND_PROBE && length >= WEFT_PROBE_SIZE) {
    answer_probe(payload);
  } else if (kind == WEFT_KIND_RESEND && length >= WEFT_RESEND_SIZE) {
    weft_log_offer(WEFT_KIND_RESEND, payload, WEFT_RESEND_SIZE);
  }
  send_all_that_fits();
}

void weft_uplink_poll(void) {
  weft_node_set_open(&weft_uplink, weft_port_link_is_up());
  if (!weft_uplink.open) {
    uplink.size = uplink.sent = uplink.reply_count = uplink.parser.filled = 0;
    return;
  }
  send_all_that_fits();
  int byte;
  for (uint8_t n = 0; n < MAX_BYTES_PER_POLL && (byte = weft_port_receive()) >= 0; n++) {
    weft_parser_push(&uplink.parser, (uint8_t)byte, obey);
  }
}
