#include "resend.h"

#if WEFT_HAS_CARD

#include "bytes.h"
#include "log.h"

// Wherever it begins, a window this long holds a whole frame of rows.
#define WINDOW (5 * WEFT_LARGEST_FRAME)
#define BACKFILL_SLOTS 12
#define MAX_FILES_SEARCHED 4096

static weft_record slots[BACKFILL_SLOTS];
static weft_ring backfill = WEFT_RING_OF(slots);

static struct {
  enum { IDLE, FINDING_FILE, FINDING_OFFSET, SENDING, ENDING } step;
  uint16_t epoch;
  uint32_t index, count;
  uint32_t file, files_searched;
  // The earliest file of the epoch that has been seen, or 0.
  uint32_t earliest;
  // The first row asked for lies between these.
  uint32_t offset, too_far;
  size_t filled, at;
  uint8_t window[WINDOW];
} resend;

weft_ring *weft_backfill(void) { return &backfill; }

static void read_window(uint32_t offset) {
  char name[WEFT_LOG_NAME_SIZE];
  weft_log_name(name, resend.file);
  resend.filled = weft_card_read(name, offset, resend.window, WINDOW);
  resend.at = 0;
}

// The payload of the window's next frame of rows, or NULL.
static const uint8_t *next_samples(size_t *length) {
  size_t size;
  while ((size = weft_frame_find(resend.window, resend.filled, WEFT_LARGEST_PAYLOAD, &resend.at))) {
    const uint8_t *frame = resend.window + resend.at;
    resend.at += size;
    *length = size - WEFT_FRAME_SIZE(0);
    if (frame[WEFT_HEADER_KIND] == WEFT_KIND_SAMPLES && *length >= WEFT_SAMPLES_SIZE &&
        *length <= WEFT_RECORD_PAYLOAD) {
      return frame + WEFT_HEADER_SIZE;
    }
  }
  return NULL;
}

static bool is_of_epoch(const uint8_t *samples) {
  return weft_read16(samples + WEFT_SAMPLES_EPOCH) == resend.epoch;
}

// How far after the first row asked for these rows begin; negative if before it.
static int32_t lead(const uint8_t *samples) {
  return (int32_t)(weft_read32(samples + WEFT_SAMPLES_INDEX) - resend.index);
}

static const uint8_t *first_samples(uint32_t offset) {
  size_t length;
  read_window(offset);
  return next_samples(&length);
}

static void find_file(void) {
  bool exhausted = resend.file == 0 || resend.files_searched++ == MAX_FILES_SEARCHED;
  const uint8_t *samples = exhausted ? NULL : first_samples(0);
  if (samples && is_of_epoch(samples)) {
    resend.earliest = resend.file;
    if (lead(samples) <= 0) {
      resend.step = FINDING_OFFSET;
      return;
    }
  } else if (exhausted || (samples && resend.earliest)) {
    resend.file = resend.earliest;
    resend.step = resend.earliest ? SENDING : ENDING;
    return;
  }
  resend.file--;
}

static void find_offset(void) {
  uint32_t middle = resend.offset + (resend.too_far - resend.offset) / 2;
  const uint8_t *samples = first_samples(middle);
  if (samples && lead(samples) <= 0) resend.offset = middle;
  else resend.too_far = middle;
  if (resend.too_far - resend.offset <= WINDOW) resend.step = SENDING;
}

static void send_window(uint32_t newest) {
  if (weft_ring_room(&backfill) < BACKFILL_SLOTS / 2) return;
  read_window(resend.offset);
  size_t length;
  while (weft_ring_room(&backfill) > 0) {
    const uint8_t *samples = next_samples(&length);
    if (!samples) {
      if (resend.filled == WINDOW) break;
      if (resend.file++ >= newest) resend.step = ENDING;
      resend.offset = 0;
      return;
    }
    int32_t ahead = lead(samples);
    if (!is_of_epoch(samples) || (ahead >= 0 && (uint32_t)ahead >= resend.count)) {
      resend.step = ENDING;
      return;
    }
    if (ahead > -(int32_t)weft_read16(samples + WEFT_SAMPLES_COUNT)) {
      weft_ring_put(&backfill, WEFT_KIND_BACKFILL, samples, length);
    }
  }
  resend.offset += (uint32_t)resend.at;
}

static void mark_end(void) {
  uint8_t payload[WEFT_SAMPLES_SIZE] = {0};
  weft_write16(payload + WEFT_SAMPLES_EPOCH, resend.epoch);
  weft_write32(payload + WEFT_SAMPLES_INDEX, resend.index + resend.count);
  if (weft_ring_put(&backfill, WEFT_KIND_BACKFILL, payload, sizeof payload)) resend.step = IDLE;
}

void weft_resend_begin(const uint8_t request[WEFT_RESEND_SIZE], uint32_t newest) {
  resend.epoch = weft_read16(request + WEFT_RESEND_EPOCH);
  resend.index = weft_read32(request + WEFT_RESEND_INDEX);
  resend.count = weft_read32(request + WEFT_RESEND_COUNT);
  resend.file = newest;
  resend.files_searched = resend.earliest = resend.offset = 0;
  resend.too_far = WEFT_LOG_FILE_BYTES;
  resend.step = resend.count > 0 ? FINDING_FILE : ENDING;
}

void weft_resend_poll(uint32_t newest) {
  if (resend.step == FINDING_FILE) find_file();
  else if (resend.step == FINDING_OFFSET) find_offset();
  else if (resend.step == SENDING) send_window(newest);
  else if (resend.step == ENDING) mark_end();
}

#endif
