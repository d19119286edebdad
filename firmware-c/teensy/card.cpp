// The card slot, through Teensyduino's SdFat.
#include <SdFat.h>

extern "C" {
#include "calendar.h"
#include "log.h"
}

static SdFs volume;
static FsFile logFile, readFile;
static char logName[WEFT_LOG_NAME_SIZE], readName[WEFT_LOG_NAME_SIZE];

static void stampFile(uint16_t *date, uint16_t *time) {
  weft_date now = weft_date_of(weft_port_calendar());
  *date = FS_DATE(now.year, now.month, now.day);
  *time = FS_TIME(now.hour, now.minute, now.second);
}

// A file system that says no while the card reports no error has run out of room.
static uint8_t outcome(bool done) {
  if (done) return WEFT_CARD_STATE_LOGGING;
  return volume.sdErrorCode() ? WEFT_CARD_STATE_FAILED : WEFT_CARD_STATE_FULL;
}

uint8_t weft_card_mount(void (*found)(const char *name)) {
  logFile.close();
  readFile.close();
  logName[0] = readName[0] = 0;
  FsDateTime::setCallback(stampFile);
  if (!volume.begin(SdioConfig(FIFO_SDIO))) {
    return volume.sdErrorCode() ? WEFT_CARD_STATE_ABSENT : WEFT_CARD_STATE_FAILED;
  }
  FsFile root = volume.open("/"), entry;
  char name[64];
  while (entry.openNext(&root, O_RDONLY)) {
    if (entry.getName(name, sizeof name)) found(name);
    entry.close();
  }
  return WEFT_CARD_STATE_LOGGING;
}

uint8_t weft_card_create(const char *name) {
  logFile.close();
  strcpy(logName, name);
  return outcome(logFile.open(name, O_WRONLY | O_CREAT | O_EXCL));
}

uint8_t weft_card_append(const uint8_t *bytes, size_t length) {
  // An open reader would keep the size that the file had before.
  if (strcmp(readName, logName) == 0) readName[0] = 0;
  return outcome(logFile.write(bytes, length) == length && logFile.sync());
}

size_t weft_card_read(const char *name, uint32_t offset, uint8_t *bytes, size_t length) {
  if (strcmp(readName, name) != 0) {
    readFile.close();
    readFile.open(name, O_RDONLY);
    strcpy(readName, name);
  }
  int count = readFile.seekSet(offset) ? readFile.read(bytes, length) : 0;
  return count < 0 ? 0 : count;
}
