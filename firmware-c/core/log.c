#include "log.h"

#if WEFT_HAS_CARD

#include <string.h>

#include "bytes.h"
#include "calendar.h"
#include "node.h"
#include "resend.h"

#define BATCH_ROWS 512
#define BATCH_BYTES 16384
// A batch that fills slowly is written after this long.
#define BATCH_MICROS 500000UL
#define RETRY_MICROS 1000000UL
// Each try on a failing card may leave an empty file, so the tries thin out.
#define MAX_RETRY_MICROS 64000000UL
#define NAME_DIGITS 8
#define LAST_NUMBER 99999999UL

static weft_record slots[WEFT_LOG_SLOTS];
weft_outlet weft_log = {.ring = WEFT_RING_OF(slots)};

static struct {
  volatile uint8_t state;
  volatile bool has_seen_card;
  // Rows of `lost_epoch` that came out of the ring and were not written.
  volatile uint16_t lost_epoch;
  volatile uint32_t lost;
  uint32_t last_try, retry_after;
  // The highest number on the card. Its file is ours to append to only while `in_file`.
  uint32_t number;
  bool in_file;
  uint32_t file_bytes;
  uint16_t sequence;
  // Kept up to date, to head the next file.
  uint8_t description[WEFT_DESCRIPTION_SIZE];
  uint32_t batch_began;
  size_t batch_rows, batch_bytes;
  uint8_t batch[BATCH_BYTES];
} card;

void weft_log_name(char name[WEFT_LOG_NAME_SIZE], uint32_t number) {
  memcpy(name, "00000000.weft", WEFT_LOG_NAME_SIZE);
  weft_write_digits(name, NAME_DIGITS, number);
}

// Whatever follows the digits counts, so that a renamed copy keeps its number taken.
static void note_file(const char *name) {
  uint32_t number = 0;
  for (uint8_t at = 0; at < NAME_DIGITS; at++) {
    if (name[at] < '0' || name[at] > '9') return;
    number = number * 10 + (uint32_t)(name[at] - '0');
  }
  if (strstr(name, ".weft") && number > card.number) card.number = number;
}

static void mount(void) {
  card.number = 0;
  uint8_t state = weft_card_mount(note_file);
  card.last_try = weft_port_micros();
  if (state == WEFT_CARD_STATE_ABSENT) card.retry_after = RETRY_MICROS;
  else card.has_seen_card = true;
  // A full card stays full until it is taken out.
  if (state != WEFT_CARD_STATE_LOGGING || card.state != WEFT_CARD_STATE_FULL) card.state = state;
}

// After a fault the file's end is in doubt, so the log goes on in a new one.
static bool succeeded(uint8_t state) {
  if (state == WEFT_CARD_STATE_LOGGING) return true;
  card.state = state;
  card.in_file = false;
  card.last_try = weft_port_micros();
  if (card.retry_after < MAX_RETRY_MICROS) card.retry_after *= 2;
  return false;
}

static void write_batch(void) {
  if (card.batch_bytes == 0) return;
  if (succeeded(weft_card_append(card.batch, card.batch_bytes))) {
    card.file_bytes += (uint32_t)card.batch_bytes;
    card.retry_after = RETRY_MICROS;
  } else {
    card.lost += (uint32_t)card.batch_rows;
  }
  card.batch_bytes = card.batch_rows = 0;
}

static void add_frame(uint8_t kind, const uint8_t *payload, size_t length) {
  if (card.batch_bytes == 0) card.batch_began = weft_port_micros();
  card.batch_bytes +=
      weft_frame_of(card.batch + card.batch_bytes, kind, payload, length, card.sequence++);
}

static void add_date(void) {
  uint32_t seconds = weft_port_calendar();
  if (seconds == 0) return;
  char note[] = "{\"type\":\"recording\",\"startedAt\":\"0000-00-00T00:00:00\"}";
  weft_write_date(strchr(note, '0'), seconds);
  add_frame(WEFT_KIND_NOTE, (const uint8_t *)note, sizeof note - 1);
}

static void begin_file(void) {
  char name[WEFT_LOG_NAME_SIZE];
  weft_log_name(name, card.number + 1);
  if (!succeeded(card.number < LAST_NUMBER ? weft_card_create(name) : WEFT_CARD_STATE_FULL)) return;
  card.number++;
  card.in_file = true;
  card.file_bytes = 0;
  add_frame(WEFT_KIND_DESCRIPTION, card.description, sizeof card.description);
  add_date();
}

static void end_file(void) {
  write_batch();
  card.in_file = false;
}

// A file holds one epoch, so that its head tells a search all that it needs.
static void follow_description(const uint8_t *description) {
  uint16_t epoch = weft_read16(description + WEFT_DESCRIPTION_EPOCH);
  if (epoch != card.lost_epoch) {
    end_file();
    card.lost = 0;
    card.lost_epoch = epoch;
  }
  memcpy(card.description, description, sizeof card.description);
}

static void take(const weft_record *record) {
  uint16_t rows = 0;
  if (record->kind == WEFT_KIND_RESEND) {
    write_batch();
    weft_resend_begin(record->payload, card.number);
    return;
  }
  if (record->kind == WEFT_KIND_DESCRIPTION) follow_description(record->payload);
  if (record->kind == WEFT_KIND_SAMPLES) {
    rows = weft_read16(record->payload + WEFT_SAMPLES_COUNT);
    memcpy(card.description + WEFT_DESCRIPTION_NEXT_INDEX, record->payload + WEFT_SAMPLES_INDEX, 4);
    if (card.file_bytes + card.batch_bytes >= WEFT_LOG_FILE_BYTES) end_file();
    if (card.state == WEFT_CARD_STATE_LOGGING && !card.in_file) begin_file();
  }
  if (!card.in_file) {
    card.lost += rows;
    return;
  }
  add_frame((uint8_t)record->kind, record->payload, record->length);
  card.batch_rows += rows;
  if (card.batch_rows >= BATCH_ROWS || card.batch_bytes + WEFT_LARGEST_FRAME > BATCH_BYTES) {
    write_batch();
  }
}

void weft_log_boot(void) {
  weft_log.open = true;
  card.retry_after = RETRY_MICROS;
  mount();
}

static uint32_t since(uint32_t micros) { return weft_port_micros() - micros; }

void weft_log_poll(void) {
  const weft_record *record;
  while ((record = weft_ring_peek(&weft_log.ring))) {
    take(record);
    weft_ring_drop(&weft_log.ring);
  }
  if (since(card.batch_began) >= BATCH_MICROS) write_batch();
  if (card.state != WEFT_CARD_STATE_LOGGING && since(card.last_try) >= card.retry_after) mount();
  weft_resend_poll(card.number);
}

uint8_t weft_log_state(void) { return card.state; }

uint32_t weft_log_missed(uint16_t epoch) {
  if (!card.has_seen_card) return 0;
  return weft_log.dropped + (card.lost_epoch == epoch ? card.lost : 0);
}

void weft_log_offer(uint8_t kind, const uint8_t *payload, size_t length) {
  if (weft_ring_room(&weft_log.ring) > WEFT_LOG_SLOTS / 4) {
    weft_ring_put(&weft_log.ring, kind, payload, length);
  }
}

#endif
