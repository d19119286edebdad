#pragma once

// Obeys the hub's commands, and sends what the link will take.
void weft_uplink_poll(void);
