#include "base/disk.h"

#include <unistd.h>

bool disk_write(int fd, const void *data, size_t size)
{
	for (size_t done = 0; done < size;) {
		ssize_t count = write(fd, (const char *)data + done, size - done);

		if (count < 0)
			return false;
		done += (size_t)count;
	}
	return fsync(fd) == 0;
}
