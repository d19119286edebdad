// Carries out its arguments, each a word and a value such as run=500, in order.
#include <string.h>

#include "bytes.h"
#include "host.h"

static uint8_t bytes[WEFT_FRAME_SIZE(WEFT_MAX_PAYLOAD)];

static void print(const uint8_t *output, size_t length) { fwrite(output, 1, length, stdout); }

static void print_frame(const uint8_t *frame) {
  print(frame, WEFT_FRAME_SIZE(weft_read16(frame + WEFT_HEADER_LENGTH)));
}

// KIND,NODE,SEQUENCE,PAYLOAD
static void seal(const char *fields) {
  uint8_t kind;
  uint16_t node, sequence;
  CHECK(sscanf(fields, "%hhu,%hu,%hu,", &kind, &node, &sequence) == 3);
  size_t length = host_read_hex(strrchr(fields, ',') + 1, bytes + WEFT_HEADER_SIZE);
  print(bytes, weft_frame_seal(bytes, kind, node, sequence, (uint16_t)length));
}

static void find(size_t length) {
  for (size_t at = 0, size; (size = weft_frame_find(bytes, length, WEFT_MAX_PAYLOAD, &at)); at += size) {
    print(bytes + at, size);
  }
}

static void parse(size_t length) {
  static weft_parser parser;
  for (size_t n = 0; n < length; n++) weft_parser_push(&parser, bytes[n], print_frame);
}

static void carry_out(const char *word, const char *value) {
  uint32_t number = (uint32_t)strtoul(value, NULL, 10);
  if (!strcmp(word, "seal")) seal(value);
  else if (!strcmp(word, "find")) find(host_read_hex(value, bytes));
  else if (!strcmp(word, "parse")) parse(host_read_hex(value, bytes));
  else if (!strcmp(word, "folder")) host.folder = value;
  else if (!strcmp(word, "boot")) host.micros = number, weft_node_boot();
  else if (!strcmp(word, "run")) host_run(number);
  else if (!strcmp(word, "send")) host_send(bytes, host_read_hex(value, bytes));
  else if (!strcmp(word, "down")) host.link_is_down = number;
  else if (!strcmp(word, "hold")) host.link_is_held = number;
  else if (!strcmp(word, "fault")) host.card_fault = (uint8_t)number;
  else if (!strcmp(word, "calendar")) host.calendar = number;
  else if (!strcmp(word, "cut")) CHECK(sscanf(value, "%ld,%ld", &host.cut_at, &host.cut_percent) == 2);
  else if (!strcmp(word, "fuzz")) fuzz(number, atol(strchr(value, ',') + 1));
  else CHECK(!"a known word");
}

int main(int count, char **words) {
  host.on_output = print;
  for (int n = 1; n < count; n++) {
    char *value = strchr(words[n], '=');
    *value++ = 0;
    carry_out(words[n], value);
  }
}
