/*
 * What a Pi's device tree and chips would give the kernel's own drivers: two encoders for
 * rotary_encoder, a controller for the PWM core, and a bus with an MPU-6050 for i2c-dev.
 */
#include <linux/gpio/machine.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/pwm.h>
#include <linux/random.h>

/* The share of the time, in thousandths, for which each PWM pin is high; -1 while disabled. */
static int high_permille[2] = { -1, -1 };
module_param_array(high_permille, int, NULL, 0444);

/* What the accelerometer feels along X, in thousandths of g. */
static int accel_x_mg;
module_param(accel_x_mg, int, 0644);

static bool unplugged;
module_param(unplugged, bool, 0644);

static int apply_pwm(struct pwm_chip *chip, struct pwm_device *pwm, const struct pwm_state *state)
{
	int share = div64_u64(1000 * state->duty_cycle, state->period);

	if (state->polarity == PWM_POLARITY_INVERSED)
		share = 1000 - share;
	high_permille[pwm->hwpwm] = state->enabled ? share : -1;
	return 0;
}

static const struct pwm_ops pwm_ops = { .apply = apply_pwm, .owner = THIS_MODULE };
static struct pwm_chip pwm = { .ops = &pwm_ops, .npwm = 2 };

static u8 registers[256] = { [0x6b] = 0x40, [0x75] = 0x68 };

/* i2c-stub would do, but its readings never change, and robotd takes that for a frozen chip. */
static void measure(void)
{
	int per_g = 16384 >> (registers[0x1c] >> 3 & 3);
	int values[7] = { accel_x_mg * per_g / 1000, 0, per_g };
	int per_dps = 131 >> (registers[0x1b] >> 3 & 3);
	int i;

	/* While driven it rocks a little, five times a second, or robotd would take it to be held. */
	if (high_permille[0] > 0)
		values[5] = (jiffies_to_msecs(jiffies) / 100 % 2 ? 2 : -2) * per_dps;
	for (i = 0; i < 7; i++) {
		int value = values[i] + get_random_u32() % 7 - 3;

		registers[0x3b + 2 * i] = value >> 8;
		registers[0x3c + 2 * i] = value;
	}
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	static u8 at;
	struct i2c_msg *message;
	int i;

	for (message = messages; message < messages + count; message++) {
		if (message->addr != 0x68 || unplugged)
			return -EREMOTEIO;
		if (!(registers[0x6b] & 0x40))
			measure();
		for (i = 0; i < message->len; i++) {
			if (message->flags & I2C_M_RD)
				message->buf[i] = registers[at++];
			else if (i == 0)
				at = message->buf[0];
			else
				registers[at++] = message->buf[i];
		}
		if (registers[0x6b] & 0x80) {
			memset(registers, 0, 0x75);
			registers[0x6b] = 0x40;
		}
	}
	return count;
}

static u32 abilities(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = { .master_xfer = transfer, .functionality = abilities };
static struct i2c_adapter bus = { .owner = THIS_MODULE, .algo = &algorithm, .nr = 1, .name = "robot" };

static int timeout_ms(char *text, const struct kernel_param *parameter)
{
	return sprintf(text, "%u\n", jiffies_to_msecs(bus.timeout));
}

static const struct kernel_param_ops timeout_ops = { .get = timeout_ms };
module_param_cb(i2c_timeout_ms, &timeout_ops, NULL, 0444);

/* As the overlay lines in docs/wiring.md set them. The overlay's pins are active high. */
static const struct property_entry encoder_properties[] = {
	PROPERTY_ENTRY_U32("rotary-encoder,steps", 1048576),
	PROPERTY_ENTRY_U32("rotary-encoder,steps-per-period", 4),
	PROPERTY_ENTRY_BOOL("rotary-encoder,rollover"),
	{}
};

#define ENCODER(name, a, b) { .dev_id = name, .table = { \
	GPIO_LOOKUP_IDX("pinctrl-bcm2711", a, NULL, 0, GPIO_ACTIVE_HIGH), \
	GPIO_LOOKUP_IDX("pinctrl-bcm2711", b, NULL, 1, GPIO_ACTIVE_HIGH), {} } }
static struct gpiod_lookup_table left = ENCODER("rotary@11", 17, 27);
static struct gpiod_lookup_table right = ENCODER("rotary@16", 22, 23);

static int add_encoder(struct gpiod_lookup_table *pins)
{
	struct platform_device_info info = {
		.name = pins->dev_id, .id = PLATFORM_DEVID_NONE, .properties = encoder_properties,
	};

	gpiod_add_lookup_table(pins);
	return PTR_ERR_OR_ZERO(platform_device_register_full(&info));
}

static int __init add_board(void)
{
	struct platform_device *controller =
		platform_device_register_simple("fe20c000.pwm", PLATFORM_DEVID_NONE, NULL, 0);

	if (IS_ERR(controller))
		return PTR_ERR(controller);
	pwm.dev = &controller->dev;
	return pwmchip_add(&pwm) ?: i2c_add_numbered_adapter(&bus) ?:
	       add_encoder(&left) ?: add_encoder(&right);
}

module_init(add_board);
MODULE_LICENSE("GPL"); /* the kernel lends these functions to no other kind of module */
