// The card log: numbered files of frames, written in batches and never written twice.
#pragma once

#include "port.h"

#if WEFT_HAS_CARD

#ifndef WEFT_LOG_FILE_BYTES
#define WEFT_LOG_FILE_BYTES (16UL << 20)
#endif
#define WEFT_LOG_NAME_SIZE sizeof "00000001.weft"

void weft_log_boot(void);
// The only call from the log's own context. It may wait for the card.
void weft_log_poll(void);

uint8_t weft_log_state(void);
// Rows of this epoch that did not reach the card; 0 if there has never been one.
uint32_t weft_log_missed(uint16_t epoch);
// Passes a probe reply or a resend request to the log, unless it is far behind.
void weft_log_offer(uint8_t kind, const uint8_t *payload, size_t length);

void weft_log_name(char name[WEFT_LOG_NAME_SIZE], uint32_t number);

#else

#define weft_log_boot() ((void)0)
#define weft_log_state() WEFT_CARD_STATE_ABSENT
#define weft_log_missed(epoch) 0
#define weft_log_offer(kind, payload, length) ((void)0)

#endif
