// SPI0 as a peripheral, fed by DMA. Chip select going high ends a transfer and readies the next.
#include "registers.h"
#include "spi_block.h"
#include "teensy.h"

// Pins 10, 11 and 12 on port C. The clock is pin 27 on port A, since 13 has the LED.
enum { SELECT = 4, DATA_OUT = 6, DATA_IN = 7, CLOCK = 15 };

static uint8_t incoming[WEFT_SPI_TRANSFER_SIZE], outgoing[WEFT_SPI_TRANSFER_SIZE];

static void disarm(void) {
  DMA_CERQ = DMA_SPI_IN;
  DMA_CERQ = DMA_SPI_OUT;
  SPI_MCR = SPI_SELECT_ACTIVE_LOW | SPI_HALT;
  SPI_RSER = 0;
  SPI_MCR = SPI_SELECT_ACTIVE_LOW | SPI_HALT | SPI_EMPTY_FIFOS;
  SPI_SR = SPI_ALL_FLAGS;
}

static void arm(void) {
  dma_describe(DMA_SPI_IN, (dma_descriptor){
      .saddr = (uint32_t)&SPI_POPR, .attr = ATTR_8_BITS, .nbytes = 1, .daddr = (uint32_t)incoming,
      .doff = 1, .citer = sizeof incoming, .csr = CSR_STOP_AT_END});
  dma_describe(DMA_SPI_OUT, (dma_descriptor){
      .saddr = (uint32_t)outgoing, .soff = 1, .attr = ATTR_8_BITS, .nbytes = 1,
      .daddr = (uint32_t)&SPI_PUSHR, .citer = sizeof outgoing, .csr = CSR_STOP_AT_END});
  SPI_RSER = SPI_DMA_BOTH_WAYS;
  DMA_SERQ = DMA_SPI_IN;
  DMA_SERQ = DMA_SPI_OUT;
  SPI_MCR = SPI_SELECT_ACTIVE_LOW;
}

void teensy_on_spi_transfer(void) {
  PORTC_ISFR = BIT(SELECT);
  disarm();
  weft_spi_exchange(incoming, outgoing);
  arm();
}

void teensy_begin_spi(void) {
  disarm();
  SPI_CTAR_SLAVE = SPI_8_BITS;
  DMAMUX(DMA_SPI_IN) = 0;
  DMAMUX(DMA_SPI_OUT) = 0;
  DMAMUX(DMA_SPI_IN) = DMAMUX_ENABLE | SOURCE_SPI0_RX;
  DMAMUX(DMA_SPI_OUT) = DMAMUX_ENABLE | SOURCE_SPI0_TX;
  PORTC_PCR(SELECT) = PCR_SPI | PCR_PULL_UP | PCR_INTERRUPT_ON_RISE;
  PORTC_PCR(DATA_OUT) = PCR_SPI;
  PORTC_PCR(DATA_IN) = PCR_SPI;
  PORTA_PCR(CLOCK) = PCR_SPI;
  arm();
}
