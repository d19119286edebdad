#include "spi_block.h"

#if WEFT_HAS_SPI

#include <string.h>

#include "bytes.h"
#include "node.h"

#define MAX_ROWS ((WEFT_SPI_TRANSFER_SIZE - WEFT_SPI_BLOCK_SIZE - WEFT_CRC_SIZE) / WEFT_ROW_SIZE)
#define SILENCE_MICROS 3000000UL

static weft_record slots[WEFT_SPI_SLOTS];
weft_outlet weft_spi = {.ring = WEFT_RING_OF(slots)};

static struct {
  uint32_t last_transfer;
  // The request that was obeyed last. Only a change counts, or it would undo every USB command.
  uint8_t request[WEFT_SPI_REQUEST_SIZE];
  // As of the records taken so far.
  uint16_t epoch;
  uint32_t rate, next_index;
} spi;

static void obey(const uint8_t *request) {
  if (weft_read16(request + WEFT_SPI_REQUEST_MARK) != WEFT_SPI_MARK ||
      request[WEFT_SPI_REQUEST_VERSION] != WEFT_SPI_VERSION ||
      weft_read32(request + WEFT_SPI_REQUEST_CRC) != weft_crc32(request, WEFT_SPI_REQUEST_CRC) ||
      memcmp(request, spi.request, sizeof spi.request) == 0) {
    return;
  }
  memcpy(spi.request, request, sizeof spi.request);
  weft_node_set_rate(weft_read32(request + WEFT_SPI_REQUEST_RATE_MILLI_HZ));
  weft_node_set_running(request[WEFT_SPI_REQUEST_RUNNING] != 0);
}

// Moves consecutive rows from the ring into the block, and returns how many.
static size_t fill_rows(uint8_t *block) {
  size_t count = 0;
  for (const weft_record *record; (record = weft_ring_peek(&weft_spi.ring));
       weft_ring_drop(&weft_spi.ring)) {
    const uint8_t *payload = record->payload;
    if (record->kind == WEFT_KIND_DESCRIPTION) {
      // Every stop and change of rate leaves a description, and a block must not span one.
      if (count > 0) break;
      spi.epoch = weft_read16(payload + WEFT_DESCRIPTION_EPOCH);
      spi.rate = weft_read32(payload + WEFT_DESCRIPTION_RATE_MILLI_HZ);
      spi.next_index = weft_read32(payload + WEFT_DESCRIPTION_NEXT_INDEX);
    } else if (record->kind == WEFT_KIND_SAMPLES) {
      uint16_t rows = weft_read16(payload + WEFT_SAMPLES_COUNT);
      uint32_t index = weft_read32(payload + WEFT_SAMPLES_INDEX);
      if (count > 0 && (index != spi.next_index || count + rows > MAX_ROWS)) break;
      if (count == 0) memcpy(block + WEFT_SPI_BLOCK_TIME, payload + WEFT_SAMPLES_TIME, 4);
      memcpy(block + WEFT_SPI_BLOCK_SIZE + count * WEFT_ROW_SIZE, payload + WEFT_SAMPLES_SIZE,
             (size_t)rows * WEFT_ROW_SIZE);
      count += rows;
      spi.next_index = index + rows;
    }
  }
  return count;
}

void weft_spi_exchange(const uint8_t request[WEFT_SPI_REQUEST_SIZE],
                       uint8_t block[WEFT_SPI_TRANSFER_SIZE]) {
  spi.last_transfer = weft_port_micros();
  weft_node_set_open(&weft_spi, true);
  obey(request);
  size_t count = fill_rows(block);
  weft_write16(block + WEFT_SPI_BLOCK_MARK, WEFT_SPI_MARK);
  block[WEFT_SPI_BLOCK_VERSION] = WEFT_SPI_VERSION;
  block[WEFT_SPI_BLOCK_CHANNELS] = WEFT_CHANNELS;
  weft_write16(block + WEFT_SPI_BLOCK_EPOCH, spi.epoch);
  weft_write16(block + WEFT_SPI_BLOCK_COUNT, (uint16_t)count);
  weft_write32(block + WEFT_SPI_BLOCK_INDEX, spi.next_index - (uint32_t)count);
  weft_write32(block + WEFT_SPI_BLOCK_CLOCK, spi.last_transfer);
  weft_write32(block + WEFT_SPI_BLOCK_RATE_MILLI_HZ, spi.rate);
  size_t end = WEFT_SPI_BLOCK_SIZE + count * WEFT_ROW_SIZE;
  weft_write32(block + end, weft_crc32(block, end));
}

void weft_spi_poll(void) {
  if (weft_spi.open && weft_port_micros() - spi.last_transfer >= SILENCE_MICROS) {
    weft_node_set_open(&weft_spi, false);
  }
}

#endif
