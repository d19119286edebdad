#pragma once

#define WEFT_HAS_CARD 0
#define WEFT_HAS_SPI 0
#define WEFT_FRAME_ROWS 8
#define WEFT_UPLINK_SLOTS 7
#define WEFT_IN_FLASH __flash
