// The sampler's side of shared/spi.ts.
#pragma once

#include "port.h"

// Call when a transfer has ended, with the request that came in it. Fills `block` for the next one.
void weft_spi_exchange(const uint8_t request[WEFT_SPI_REQUEST_SIZE],
                       uint8_t block[WEFT_SPI_TRANSFER_SIZE]);
// Stops keeping rows for a node that has stopped fetching them.
void weft_spi_poll(void);
