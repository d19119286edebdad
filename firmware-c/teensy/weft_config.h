#pragma once

#define WEFT_HAS_CARD 1
#define WEFT_HAS_SPI 1
#define WEFT_FRAME_ROWS 16
// A slot holds 8 ms at 2000 Hz. A card may stall for 500 ms, here or on a node across SPI.
#define WEFT_UPLINK_SLOTS 96
#define WEFT_LOG_SLOTS 160
#define WEFT_SPI_SLOTS 128
#define WEFT_IN_FLASH
