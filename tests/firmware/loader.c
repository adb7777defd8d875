/* Stands in for LiteX's BIOS: on a key, it jumps to what the host has put in main RAM. */
#include <generated/mem.h>
#include <irq.h>
#include <stdio.h>

int main(void)
{
	getchar();
	irq_setie(0);
	flush_cpu_icache();
	((void (*)(void))MAIN_RAM_BASE)();
}
