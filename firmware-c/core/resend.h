// Finds rows on the card for the hub, one read at a time so that the log is never held up.
#pragma once

#include "ring.h"

#if WEFT_HAS_CARD

// From the log's context. `newest` is the last file's number. A request replaces the one before.
void weft_resend_begin(const uint8_t request[WEFT_RESEND_SIZE], uint32_t newest);
void weft_resend_poll(uint32_t newest);

// What was found, for the uplink to send when it has nothing else.
weft_ring *weft_backfill(void);

#else

#define weft_backfill() NULL

#endif
