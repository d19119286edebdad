// The registers of the MK66FX1M0 that the port uses.
#pragma once

#include <stdint.h>

#define REG8(address) (*(volatile uint8_t *)(address))
#define REG16(address) (*(volatile uint16_t *)(address))
#define REG32(address) (*(volatile uint32_t *)(address))
#define BIT(n) (1UL << (n))

#define BUS_HZ 60000000UL

#define SIM_SOPT7 REG32(0x40048018)
#define SIM_SCGC3 REG32(0x40048030)
#define SIM_SCGC5 REG32(0x40048038)
#define SIM_SCGC6 REG32(0x4004803c)
#define SIM_SCGC7 REG32(0x40048040)
#define GATE3_ADC1 BIT(27)
#define GATE5_PORTA BIT(9)
#define GATE5_PORTC BIT(11)
#define GATE6_DMAMUX BIT(1)
#define GATE6_SPI0 BIT(12)
#define GATE6_PIT BIT(23)
#define GATE6_ADC0 BIT(27)
#define GATE7_DMA BIT(1)
#define BOTH_ADCS_FROM_PIT0 0x8484

#define ADC_REG(adc, offset) REG32(0x4003b000 + 0x80000 * (adc) + (offset))
#define ADC_SC1A(adc) ADC_REG(adc, 0x00)
#define ADC_CFG1(adc) ADC_REG(adc, 0x08)
#define ADC_CFG2(adc) ADC_REG(adc, 0x0c)
#define ADC_RA(adc) ADC_REG(adc, 0x10)
#define ADC_SC2(adc) ADC_REG(adc, 0x20)
#define ADC_SC3(adc) ADC_REG(adc, 0x24)
#define ADC_PG(adc) ADC_REG(adc, 0x2c)
#define ADC_MG(adc) ADC_REG(adc, 0x30)
// Where CLPS and CLMS lie; the five other values of each side follow.
#define ADC_PLUS_SIDE 0x38
#define ADC_MINUS_SIDE 0x58
#define ADC_OFF 31
#define CFG1_DIVIDE(log2) ((log2) << 5)
#define CFG1_LONG_SAMPLE BIT(4)
#define CFG1_12_BITS BIT(2)
#define CFG1_HALF_BUS BIT(0)
#define CFG2_B_INPUTS BIT(4)
#define CFG2_12_MORE_CYCLES 1
#define SC2_HARDWARE_TRIGGER BIT(6)
#define SC2_DMA BIT(2)
#define SC3_CALIBRATE BIT(7)
#define SC3_CALIBRATION_FAILED BIT(6)
#define SC3_AVERAGE(log2) (BIT(2) | ((log2) - 2))

#define PIT_MCR REG32(0x40037000)
#define PIT_LDVAL(n) REG32(0x40037100 + 16 * (n))
#define PIT_CVAL(n) REG32(0x40037104 + 16 * (n))
#define PIT_TCTRL(n) REG32(0x40037108 + 16 * (n))
#define PIT_TFLG(n) REG32(0x4003710c + 16 * (n))
#define PIT_RUN BIT(0)
#define PIT_INTERRUPT BIT(1)
#define PIT_CHAIN BIT(2)

#define DMAMUX(channel) REG8(0x40021000 + (channel))
#define DMAMUX_ENABLE 0x80
#define SOURCE_SPI0_RX 14
#define SOURCE_SPI0_TX 15
#define SOURCE_ADC0 40
#define DMA_CR REG32(0x40008000)
#define DMA_GROUP_1_FIRST BIT(10)
#define DMA_CERQ REG8(0x4000801a)
#define DMA_SERQ REG8(0x4000801b)
#define DMA_CDNE REG8(0x4000801c)
#define DMA_CINT REG8(0x4000801f)

typedef struct {
  uint32_t saddr;
  int16_t soff;
  uint16_t attr;
  uint32_t nbytes;
  int32_t slast;
  uint32_t daddr;
  int16_t doff;
  uint16_t citer;
  int32_t dlast;
  uint16_t csr, biter;
} dma_descriptor;

#define TCD(channel) ((volatile dma_descriptor *)0x40009000)[channel]
#define ATTR_8_BITS 0x0000
#define ATTR_16_BITS 0x0101
#define ATTR_32_BITS 0x0202
#define ITER_LINK(channel) (BIT(15) | (channel) << 9)
#define CSR_LINK(channel) (BIT(5) | (channel) << 8)
#define CSR_STOP_AT_END BIT(3)
#define CSR_INTERRUPT_AT_HALF BIT(2)
#define CSR_INTERRUPT_AT_END BIT(1)

#define SPI_MCR REG32(0x4002c000)
#define SPI_CTAR_SLAVE REG32(0x4002c00c)
#define SPI_SR REG32(0x4002c02c)
#define SPI_RSER REG32(0x4002c030)
#define SPI_PUSHR REG32(0x4002c034)
#define SPI_POPR REG32(0x4002c038)
#define SPI_SELECT_ACTIVE_LOW BIT(16)
#define SPI_EMPTY_FIFOS (BIT(11) | BIT(10))
#define SPI_HALT BIT(0)
#define SPI_8_BITS (7UL << 27)
#define SPI_ALL_FLAGS 0x9a0a0000
#define SPI_DMA_BOTH_WAYS (BIT(25) | BIT(24) | BIT(17) | BIT(16))

#define PORTA_PCR(n) REG32(0x40049000 + 4 * (n))
#define PORTC_PCR(n) REG32(0x4004b000 + 4 * (n))
#define PORTC_ISFR REG32(0x4004b0a0)
#define PCR_SPI (2 << 8)
#define PCR_PULL_UP 3
#define PCR_INTERRUPT_ON_RISE (9UL << 16)

#define RTC_TSR REG32(0x4003d000)
#define RTC_SR REG32(0x4003d014)
#define RTC_TIME_INVALID BIT(0)

#define IRQ_DMA(channel) (channel)
#define IRQ_PIT(n) (48 + (n))
#define IRQ_PORTC 61

// Who has which timer and DMA channel.
enum { PIT_TRIGGER, PIT_POLL, PIT_MICROSECOND, PIT_CLOCK };
enum { DMA_RESULT = 0, DMA_SELECT = 2, DMA_SPI_IN = 4, DMA_SPI_OUT };

// Field by field, since a copy of the whole may use accesses that the controller refuses.
static inline void dma_describe(uint8_t channel, dma_descriptor from) {
  DMA_CDNE = channel;
  TCD(channel).saddr = from.saddr;
  TCD(channel).soff = from.soff;
  TCD(channel).attr = from.attr;
  TCD(channel).nbytes = from.nbytes;
  TCD(channel).slast = from.slast;
  TCD(channel).daddr = from.daddr;
  TCD(channel).doff = from.doff;
  TCD(channel).citer = from.citer;
  TCD(channel).dlast = from.dlast;
  TCD(channel).biter = from.citer;
  TCD(channel).csr = from.csr;
}
