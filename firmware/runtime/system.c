/* The console, and the functions that LiteX's <system.h> declares. */
#include <generated/csr.h>
#include <generated/mem.h>
#include <stdio.h>
#include <system.h>

#define UART_EVENT_RX 2

/* While the CPU waits, the simulator can sleep. */
#ifndef CSR_HARNESS_BASE
#define harness_waiting_write(waiting)
#define harness_eof_read() 0
#endif

/* Between polls, run from the instruction cache for a while, and leave the bus to the DMA and the bridge. */
static void pause(void)
{
#ifdef CONFIG_CPU_HAS_ICACHE
	for (int i = 0; i < 50; i++)
		__asm__ volatile("");
#endif
}

int putchar(int c)
{
	if (c == '\n')
		putchar('\r');
	if (uart_txfull_read()) {
		harness_waiting_write(1);
		while (uart_txfull_read())
			pause();
		harness_waiting_write(0);
	}
	uart_rxtx_write(c);
	return (unsigned char)c;
}

int getchar(void)
{
	harness_waiting_write(1);
	while (!harness_eof_read() && uart_rxempty_read())
		pause();
	harness_waiting_write(0);
	if (uart_rxempty_read())
		return EOF;
	int c = uart_rxtx_read();
	uart_ev_pending_write(UART_EVENT_RX);
	return c;
}

void flush_l2_cache(void)
{
#ifdef CONFIG_L2_SIZE
	flush_cpu_dcache();
	for (unsigned int offset = 0; offset < 2 * CONFIG_L2_SIZE; offset += 4)
		(void)*(volatile uint32_t *)(MAIN_RAM_BASE + offset);
#endif
}

void busy_wait_us(unsigned int microseconds)
{
	timer0_en_write(0);
	timer0_reload_write(0);
	timer0_load_write(CONFIG_CLOCK_FREQUENCY / 1000000 * microseconds);
	timer0_en_write(1);
	do
		timer0_update_value_write(1);
	while (timer0_value_read());
}

void busy_wait(unsigned int milliseconds)
{
	while (milliseconds--)
		busy_wait_us(1000);
}
