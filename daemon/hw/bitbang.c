/* SPI on plain lines. The chips' clocks are static, so a late edge does no harm; an early one does.
 */
#include "hw/device.h"
#include "hw/spi.h"

struct bitbang {
	struct spi spi;
	struct spi_spec spec;
	struct line *lines[BITBANG_LINES];
	/* For one transfer: its first failure, after which no further bit is clocked. */
	int result;
	struct error *error;
};

static void drive(struct bitbang *bus, size_t index, bool level)
{
	if (bus->result == 0)
		bus->result = bus->lines[index]->set(bus->lines[index], level, bus->error);
}

static void send_bit(struct bitbang *bus, bool level, uint32_t half_ns)
{
	drive(bus, BITBANG_SCK, false);
	drive(bus, BITBANG_MOSI, level);
	device_spin_ns(half_ns);
	drive(bus, BITBANG_SCK, true);
	device_spin_ns(half_ns);
}

/* The chip shifts out on the falling edge, and holds the bit until the next one. */
static bool receive_bit(struct bitbang *bus, struct line *line, uint32_t half_ns)
{
	int level = 0;

	drive(bus, BITBANG_SCK, false);
	device_spin_ns(half_ns);
	if (bus->result == 0)
		level = line->get(line, bus->error);
	if (level < 0)
		bus->result = level;
	drive(bus, BITBANG_SCK, true);
	device_spin_ns(half_ns);
	return level > 0;
}

static void exchange(struct bitbang *bus, struct frame *frame)
{
	uint32_t half_ns = 500000000 / spi_frame_hz(&bus->spec, frame) + 1, rx = 0;
	struct line *input = bus->lines[bus->spec.three_wire ? BITBANG_MOSI : BITBANG_MISO];
	struct line *cs = bus->lines[BITBANG_CS];
	struct error ignored;

	drive(bus, BITBANG_CS, false);
	device_spin_ns(half_ns);
	for (unsigned int bit = frame->tx_bits; bit-- > 0;)
		send_bit(bus, frame->tx >> bit & 1, half_ns);

	if (frame->rx_bits && bus->spec.three_wire && bus->result == 0)
		bus->result = input->release(input, bus->error);
	for (unsigned int bit = 0; bit < (unsigned int)frame->dummy_bits + frame->rx_bits; bit++)
		rx = rx << 1 | receive_bit(bus, input, half_ns);
	frame->rx = (uint16_t)(rx & ((1U << frame->rx_bits) - 1));

	if (frame->continues && bus->result == 0)
		return;
	drive(bus, BITBANG_SCK, bus->spec.mode == 3);
	device_spin_ns(half_ns);
	/* Even after a failure: the chips drop a frame that ends early. */
	if (bus->result < 0)
		cs->set(cs, true, &ignored);
	drive(bus, BITBANG_CS, true);
	device_spin_ns(bus->spec.format->deselect_ns);
}

static int bitbang_transfer(struct spi *spi, struct frame *frames, size_t count,
			    struct error *error)
{
	struct bitbang *bus = container_of(spi, struct bitbang, spi);

	bus->result = 0;
	bus->error = error;
	/* The lines were taken at whatever level they had. */
	drive(bus, BITBANG_CS, true);
	drive(bus, BITBANG_SCK, bus->spec.mode == 3);
	device_spin_ns(bus->spec.format->deselect_ns);
	for (size_t i = 0; i < count && bus->result == 0; i++)
		exchange(bus, &frames[i]);
	return bus->result;
}

static void bitbang_free(struct spi *spi)
{
	struct bitbang *bus = container_of(spi, struct bitbang, spi);

	for (size_t i = 0; i < BITBANG_LINES; i++)
		if (bus->lines[i])
			bus->lines[i]->free(bus->lines[i]);
	free(bus);
}

struct spi *bitbang_new(struct line *const lines[BITBANG_LINES], const struct spi_spec *spec)
{
	struct bitbang *bus = xcalloc(1, sizeof(*bus));

	bus->spi = (struct spi){ bitbang_transfer, bitbang_free };
	bus->spec = *spec;
	for (size_t i = 0; i < BITBANG_LINES; i++)
		bus->lines[i] = lines[i];
	return &bus->spi;
}
