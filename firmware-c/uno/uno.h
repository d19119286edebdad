#pragma once

#include <stdbool.h>

// Set by an interrupt that has left something for the main loop.
extern volatile bool uno_has_work;

void uno_begin_serial(void);
void uno_begin_scan(void);
// Hands the rows that the interrupt has finished to the node.
void uno_collect_rows(void);
