/* SPI on plain lines. The chips' clocks are static, so a late edge does no harm; an early one does.
 */
#include "hw/device.h"
#include "hw/spi.h"

#include <string.h>
#include <unistd.h>

/* A touch controller is read in a few milliseconds. */
#define TAKE_ATTEMPTS 100
#define TAKE_PAUSE_US 2000
#define UNKNOWN (-1)

struct bitbang {
	struct spi spi;
	struct spi_spec spec;
	struct line *lines[BITBANG_LINES];
	const struct line_sharing *sharing;

	/* For one transfer. */
	int8_t levels[BITBANG_LINES]; /* as last driven, since each write is a system call */
	int result; /* its first failure, after which no further bit is clocked */
	struct error *error;
};

static void drive(struct bitbang *bus, size_t index, bool level)
{
	if (bus->result < 0 || bus->levels[index] == level)
		return;
	bus->result = bus->lines[index]->set(bus->lines[index], level, bus->error);
	bus->levels[index] = (int8_t)level;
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

static void exchange(struct bitbang *bus, struct frame *frame, bool continues)
{
	uint32_t half_ns = 500000000 / spi_frame_hz(&bus->spec, frame) + 1, rx = 0;
	struct line *input = bus->lines[bus->spec.three_wire ? BITBANG_MOSI : BITBANG_MISO];
	struct line *cs = bus->lines[BITBANG_CS];
	struct error ignored;

	if (bus->lines[BITBANG_DC])
		drive(bus, BITBANG_DC, frame->is_data);
	if (bus->levels[BITBANG_CS]) {
		drive(bus, BITBANG_CS, false);
		device_spin_ns(half_ns);
	}
	for (unsigned int bit = frame->tx_bits; bit-- > 0;)
		send_bit(bus, frame->tx >> bit & 1, half_ns);

	if (frame->rx_bits && bus->spec.three_wire && bus->result == 0)
		bus->result = input->release(input, bus->error);
	for (unsigned int bit = 0; bit < (unsigned int)frame->dummy_bits + frame->rx_bits; bit++)
		rx = rx << 1 | receive_bit(bus, input, half_ns);
	frame->rx = (uint16_t)(rx & ((1U << frame->rx_bits) - 1));

	if (continues && bus->result == 0)
		return;
	drive(bus, BITBANG_SCK, bus->spec.mode == 3);
	device_spin_ns(half_ns);
	drive(bus, BITBANG_CS, true);
	/* Even after a failure: the chips drop a frame that ends early. */
	if (bus->result < 0)
		cs->set(cs, true, &ignored);
	device_spin_ns(bus->spec.format->deselect_ns);
}

/* Of the shared lines, those before `end`. */
static void give_back(struct bitbang *bus, size_t end)
{
	for (size_t i = 0; i < end; i++)
		if (bus->lines[i])
			bus->sharing->give_back(bus->lines[i]);
}

/* All or none, so that a user who has one and waits for the other can finish. */
static int try_to_take(struct bitbang *bus)
{
	for (size_t i = 0; i < BITBANG_CS; i++) {
		int r = bus->lines[i] ? bus->sharing->take(bus->lines[i], bus->error) : 0;

		if (r < 0) {
			give_back(bus, i);
			return r;
		}
	}
	return 0;
}

static int take(struct bitbang *bus)
{
	int r = try_to_take(bus);

	for (int attempt = 1; r == -EBUSY && attempt < TAKE_ATTEMPTS; attempt++) {
		usleep(TAKE_PAUSE_US);
		r = try_to_take(bus);
	}
	return r;
}

/* Even after a failure, whose description stands. */
static void make_input(struct bitbang *bus, size_t index)
{
	struct line *line = bus->lines[index];
	struct error ignored;

	if (line && bus->result < 0)
		line->release(line, &ignored);
	else if (line)
		bus->result = line->release(line, bus->error);
}

static int bitbang_transfer(struct spi *spi, struct frame *frames, size_t count,
			    struct error *error)
{
	struct bitbang *bus = container_of(spi, struct bitbang, spi);

	bus->error = error;
	bus->result = bus->sharing ? take(bus) : 0;
	if (bus->result < 0)
		return bus->result;
	if (bus->sharing)
		make_input(bus, BITBANG_MISO);
	/* The lines were taken at whatever level they had. */
	memset(bus->levels, UNKNOWN, sizeof(bus->levels));
	drive(bus, BITBANG_CS, true);
	drive(bus, BITBANG_SCK, bus->spec.mode == 3);
	device_spin_ns(bus->spec.format->deselect_ns);
	for (size_t i = 0; i < count && bus->result == 0; i++)
		exchange(bus, &frames[i], frames[i].continues && i + 1 < count);
	if (bus->sharing) {
		make_input(bus, BITBANG_MOSI);
		make_input(bus, BITBANG_SCK);
		give_back(bus, BITBANG_CS);
	}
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

struct spi *bitbang_new(struct line *const lines[BITBANG_LINES], const struct spi_spec *spec,
			const struct line_sharing *sharing)
{
	struct bitbang *bus = xcalloc(1, sizeof(*bus));

	bus->spi = (struct spi){ bitbang_transfer, bitbang_free };
	bus->spec = *spec;
	bus->sharing = sharing;
	for (size_t i = 0; i < BITBANG_LINES; i++)
		bus->lines[i] = lines[i];
	return &bus->spi;
}
