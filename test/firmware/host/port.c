#include <dirent.h>
#include <string.h>
#include <unistd.h>

#include "host.h"
#include "log.h"

struct host host;
static uint32_t rate, rows, owed;
static long writes;
static FILE *appending;

static FILE *open_file(const char *name, const char *mode) {
  char path[1024];
  snprintf(path, sizeof path, "%s/%s", host.folder, name);
  return fopen(path, mode);
}

uint32_t weft_port_micros(void) { return host.micros; }
uint32_t weft_port_calendar(void) { return host.calendar; }
uint32_t weft_port_nearest_rate(uint32_t wanted) { return wanted; }
void weft_port_start_sampling(uint32_t wanted) { rate = wanted; }
void weft_port_stop_sampling(void) { rate = 0; }
bool weft_port_link_is_up(void) { return !host.link_is_down; }

uint16_t weft_port_load_epoch(void) {
  uint16_t epoch = 0xffff;
  FILE *file = open_file("eeprom", "r");
  if (file) CHECK(fread(&epoch, sizeof epoch, 1, file) == 1 && fclose(file) == 0);
  return epoch;
}

void weft_port_store_epoch(uint16_t epoch) {
  FILE *file = open_file("eeprom", "w");
  CHECK(fwrite(&epoch, sizeof epoch, 1, file) == 1 && fclose(file) == 0);
}

int weft_port_receive(void) {
  if (host.input_length == 0) return -1;
  host.input_length--;
  return *host.input++;
}

size_t weft_port_send(const uint8_t *bytes, size_t length) {
  if (host.link_is_held) return 0;
  if (length > 64) length = 64;
  host.on_output(bytes, length);
  return length;
}

uint8_t weft_card_mount(void (*found)(const char *name)) {
  DIR *folder = opendir(host.folder);
  for (struct dirent *entry; (entry = readdir(folder));) found(entry->d_name);
  closedir(folder);
  return WEFT_CARD_STATE_LOGGING;
}

static void cut_power(void) {
  fflush(NULL);
  _exit(9);
}

uint8_t weft_card_create(const char *name) {
  if (host.card_fault) return host.card_fault;
  bool cut = ++writes == host.cut_at;
  if (cut && host.cut_percent == 0) cut_power();
  if (appending) fclose(appending);
  // Would write over a file that is there, so that the tests see it if the core ever asks.
  CHECK(appending = open_file(name, "w"));
  if (cut) cut_power();
  return WEFT_CARD_STATE_LOGGING;
}

uint8_t weft_card_append(const uint8_t *bytes, size_t length) {
  if (host.card_fault) return host.card_fault;
  bool cut = ++writes == host.cut_at;
  fwrite(bytes, 1, cut ? length * (size_t)host.cut_percent / 100 : length, appending);
  if (cut) cut_power();
  fflush(appending);
  return WEFT_CARD_STATE_LOGGING;
}

size_t weft_card_read(const char *name, uint32_t offset, uint8_t *bytes, size_t length) {
  FILE *file = open_file(name, "r");
  if (!file) return 0;
  fseek(file, offset, SEEK_SET);
  size_t count = fread(bytes, 1, length, file);
  fclose(file);
  return count;
}

void host_run(uint32_t milliseconds) {
  while (milliseconds--) {
    for (owed += rate; owed >= 1000000; owed -= 1000000, rows++) {
      uint16_t row[WEFT_CHANNELS];
      for (uint32_t c = 0; c < WEFT_CHANNELS; c++) row[c] = (uint16_t)((rows + 37 * c) % 1024 * 4);
      weft_node_add_row(row, host.micros);
    }
    host.micros += 1000;
    weft_node_poll();
    weft_log_poll();
  }
}

void host_send(const uint8_t *bytes, size_t length) {
  host.input = bytes;
  host.input_length = length;
  while (host.input_length > 0) weft_node_poll();
}

size_t host_read_hex(const char *text, uint8_t *bytes) {
  size_t length = strlen(text) / 2;
  for (size_t n = 0; n < length; n++) CHECK(sscanf(text + 2 * n, "%2hhx", bytes + n) == 1);
  return length;
}
