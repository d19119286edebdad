/* Preloaded into the CLI: the kernel's side of /dev/gpiochipN, read through the kernel's own structs. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static unsigned line_of_handle[4096];

int ioctl(int descriptor, unsigned long call, void *data) {
  if (call == GPIO_GET_CHIPINFO_IOCTL) {
    strcpy(((struct gpiochip_info *)data)->label, "tegra234-gpio");
    return 0;
  }
  if (call == GPIO_GET_LINEHANDLE_IOCTL) {
    struct gpiohandle_request *request = data;
    if (request->lines != 1 || request->flags != GPIOHANDLE_REQUEST_OUTPUT || request->default_values[0]) {
      errno = EINVAL;
      return -1;
    }
    char path[512];
    snprintf(path, sizeof path, "%s/writes", getenv("FAKE_GPIO_ROOT"));
    request->fd = open(path, O_WRONLY | O_APPEND);
    line_of_handle[request->fd] = request->lineoffsets[0];
    return 0;
  }
  if (call == GPIOHANDLE_SET_LINE_VALUES_IOCTL) {
    dprintf(descriptor, "line%u=%u\n", line_of_handle[descriptor], ((struct gpiohandle_data *)data)->values[0]);
    return 0;
  }
  int (*real)(int, unsigned long, void *) = dlsym(RTLD_NEXT, "ioctl");
  return real(descriptor, call, data);
}
