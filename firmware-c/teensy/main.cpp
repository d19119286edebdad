// What comes from Teensyduino: start-up, USB, the EEPROM and the card's file system.
#include <Arduino.h>
#include <SdFat.h>
#include <avr/eeprom.h>

extern "C" {
#include "calendar.h"
#include "log.h"
#include "teensy.h"
}

static_assert(F_BUS == 60000000, "the timers and the ADC clock are set for a 60 MHz bus");

static uint16_t *const EPOCH_ADDRESS = nullptr;
// USB's is 112, and a lower number goes first.
static const uint8_t NODE_PRIORITY = 144;

static SdFs volume;
static FsFile logFile, readFile;
static char logName[WEFT_LOG_NAME_SIZE], readName[WEFT_LOG_NAME_SIZE];

void teensy_attach_interrupt(uint8_t irq, void (*handler)(void)) {
  attachInterruptVector((IRQ_NUMBER_t)irq, handler);
  NVIC_SET_PRIORITY(irq, NODE_PRIORITY);
  NVIC_ENABLE_IRQ(irq);
}

uint16_t weft_port_load_epoch(void) { return eeprom_read_word(EPOCH_ADDRESS); }

void weft_port_store_epoch(uint16_t epoch) { eeprom_write_word(EPOCH_ADDRESS, epoch); }

bool weft_port_link_is_up(void) { return usb_configuration && Serial.dtr(); }

int weft_port_receive(void) { return usb_serial_getchar(); }

size_t weft_port_send(const uint8_t *bytes, size_t length) {
  // The room is that of one packet, and a write within it does not wait.
  size_t count = min(length, (size_t)usb_serial_write_buffer_free());
  if (count == 0) return 0;
  usb_serial_write(bytes, count);
  // A part-filled packet would otherwise wait for 5 ms.
  if (count == length) usb_serial_flush_output();
  return count;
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

static void stampFile(uint16_t *date, uint16_t *time) {
  weft_date now = weft_date_of(weft_port_calendar());
  *date = FS_DATE(now.year, now.month, now.day);
  *time = FS_TIME(now.hour, now.minute, now.second);
}

void setup() {
  pinMode(LED_BUILTIN, OUTPUT);
  FsDateTime::setCallback(stampFile);
  while (!teensy_boot()) {
    digitalToggle(LED_BUILTIN);
    delay(100);
  }
}

void loop() {
  weft_log_poll();
  digitalWriteFast(LED_BUILTIN, millis() % 1000 < 125);
}
