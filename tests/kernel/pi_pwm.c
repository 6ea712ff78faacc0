/*
 * What the Pi's own PWM driver, pwm-bcm2835, needs: a clock, and registers. These are plain memory,
 * which the kernel's command line keeps free, so they show what the driver would tell the chip.
 */
#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/io.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#define NAME "bcm2835-pwm"
#define ADDRESS 0x30000000
#define SIZE 0x28
#define CLOCK_HZ 50000000

static void __iomem *chip;

/* The control word, and then each channel's period and pulse, in ticks of the clock. */
static int show(char *text, const struct kernel_param *parameter)
{
	return sprintf(text, "%u,%u,%u,%u,%u\n", readl(chip), readl(chip + 0x10), readl(chip + 0x14),
		       readl(chip + 0x20), readl(chip + 0x24));
}

static const struct kernel_param_ops show_ops = { .get = show };
module_param_cb(registers, &show_ops, NULL, 0444);

static int __init add_chip(void)
{
	struct resource registers = DEFINE_RES_MEM(ADDRESS, SIZE);
	struct clk *clock = clk_register_fixed_rate(NULL, "pwm", NULL, 0, CLOCK_HZ);

	if (IS_ERR(clock))
		return PTR_ERR(clock);
	chip = ioremap(ADDRESS, SIZE);
	if (!chip)
		return -ENOMEM;
	memset_io(chip, 0, SIZE);
	return clk_register_clkdev(clock, NULL, NAME) ?:
	       PTR_ERR_OR_ZERO(platform_device_register_simple(NAME, PLATFORM_DEVID_NONE, &registers, 1));
}

module_init(add_chip);
MODULE_LICENSE("GPL"); /* the kernel lends these functions to no other kind of module */
