#include "harness/bus/slcan/adapter.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "harness/base/memory.h"

enum {
    DEFAULT_BAUD = 115200,
    BITS_PER_SERIAL_BYTE = 10,
    REPLY_MS = 100,
    MOST_STALE_BYTES = 16384
};

/* A USB frame of 1 ms, and as much for the adapter's firmware or the step of its timestamps. */
#define USB_LATENCY_NS (2 * CV_MS)

/* FTDI's converters hold bytes back this long by default. */
#define CONVERTER_LATENCY_NS (16 * CV_MS)

/* Indexed by the digit of the S command. */
static const uint32_t bitrates[] = {10000,  20000,  50000,  100000, 125000,
                                    250000, 500000, 800000, 1000000};

static const struct {
    uint32_t baud;
    speed_t speed;
} speeds[] = {
    {9600, B9600},     {19200, B19200},     {38400, B38400},     {57600, B57600},
    {115200, B115200}, {230400, B230400},   {460800, B460800},   {500000, B500000},
    {921600, B921600}, {1000000, B1000000}, {2000000, B2000000}, {3000000, B3000000},
};

static bool find_bitrate(uint32_t bitrate, char *digit, cv_error *error)
{
    cv_error_set(error, "an slcan adapter cannot run at %g kbit/s. Give --bitrate one of",
                 bitrate / 1000.0);
    for (size_t i = 0; i < CV_COUNT(bitrates); i++) {
        if (bitrates[i] == bitrate) {
            *digit = (char)('0' + i);
            return true;
        }
        cv_error_set(error, "%s %uk%s", error->text, bitrates[i] / 1000,
                     i + 1 < CV_COUNT(bitrates) ? "," : ".");
    }
    return false;
}

/* Cuts "@BAUD" off the path. */
static bool find_speed(char *path, size_t *index, cv_error *error)
{
    unsigned long baud = DEFAULT_BAUD;
    char *at = strrchr(path, '@');
    if (at != NULL && at[1] != '\0' && at[1 + strspn(&at[1], "0123456789")] == '\0') {
        baud = strtoul(&at[1], NULL, 10);
        *at = '\0';
    }
    cv_error_set(error, "a serial line cannot run at %lu baud. After the @, give one of", baud);
    for (*index = 0; *index < CV_COUNT(speeds); ++*index) {
        if (speeds[*index].baud == baud) {
            return true;
        }
        cv_error_set(error, "%s %u%s", error->text, speeds[*index].baud,
                     *index + 1 < CV_COUNT(speeds) ? "," : ".");
    }
    return false;
}

static bool explain(const char *path, int number, cv_error *error)
{
    switch (number) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return cv_error_set(error,
                            "there is no device \"%s\". Plug the adapter in and look for its name "
                            "in /dev/serial/by-id. One with candleLight firmware is a SocketCAN "
                            "interface instead: use --bus can0.",
                            path);
    case EACCES:
    case EPERM:
        return cv_error_set(error,
                            "no permission to open %s. Join the group that owns it, usually with "
                            "\"sudo usermod -aG dialout $USER\", and log in again.",
                            path);
    case EBUSY:
    case EWOULDBLOCK:
        return cv_error_set(error,
                            "%s is in use. End the program that holds it (\"fuser -v\" names it); "
                            "if that is slcand, you can give its interface to --bus instead.",
                            path);
    case ENOTTY:
    case EISDIR:
        return cv_error_set(error,
                            "%s is not a terminal. Give the adapter's serial device, as in --bus "
                            "slcan:/dev/ttyACM0.",
                            path);
    default:
        return cv_error_set(error, "cannot use %s: %s. Plug the adapter in again.", path,
                            strerror(number));
    }
}

/* Returns 0 or an errno. TIOCEXCL does not bind root; the lock does. */
static int take_port(int fd)
{
    int discipline = N_TTY;
    if (ioctl(fd, TIOCGETD, &discipline) != 0) {
        return ENOTTY;
    }
    if (discipline != N_TTY) {
        return EBUSY;
    }
    return flock(fd, LOCK_EX | LOCK_NB) == 0 && ioctl(fd, TIOCEXCL) == 0 ? 0 : errno;
}

/* The old settings are never put back: their echo would send received frames onto the bus. */
static bool make_raw(int fd, speed_t speed)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0) {
        return false;
    }
    cfmakeraw(&settings);
    settings.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    settings.c_cflag &= ~(tcflag_t)(CRTSCTS | CSTOPB);
    settings.c_cflag |= CLOCAL | CREAD;
    return cfsetspeed(&settings, speed) == 0 && tcsetattr(fd, TCSANOW, &settings) == 0;
}

static void judge_line(cv_slcan_adapter *adapter, uint32_t baud)
{
    struct stat device = {0};
    (void)fstat(adapter->fd, &device);
    const unsigned kind = major(device.st_rdev);
    const bool pty = kind - UNIX98_PTY_SLAVE_MAJOR < UNIX98_PTY_MAJOR_COUNT;
    adapter->latency_ns = USB_LATENCY_NS;
    if (kind != USB_ACM_MAJOR && !pty) {
        adapter->byte_ns = BITS_PER_SERIAL_BYTE * CV_SECOND / baud;
        adapter->latency_ns += CONVERTER_LATENCY_NS + CV_SLCAN_LONGEST_LINE * adapter->byte_ns;
    }
}

static bool ready(int fd, short events)
{
    struct pollfd watched = {.fd = fd, .events = events};
    return TEMP_FAILURE_RETRY(poll(&watched, 1, REPLY_MS)) > 0;
}

static bool say(int fd, const char *text)
{
    while (*text != '\0') {
        const ssize_t written = write(fd, text, strlen(text));
        if (written > 0) {
            text += written;
        } else if (errno != EAGAIN || !ready(fd, POLLOUT)) {
            return false;
        }
    }
    return true;
}

/* Reads no further than the answer, and nothing of a frame, which shows an open channel. */
static bool refuses(cv_slcan_adapter *adapter, const char *command)
{
    cv_slcan_reader reader = {0};
    cv_slcan_kind kind = CV_SLCAN_NOTHING;
    char byte = 0;
    say(adapter->fd, command);
    for (size_t i = 0; i < MOST_STALE_BYTES && kind == CV_SLCAN_NOTHING &&
                       ready(adapter->fd, POLLIN) && read(adapter->fd, &byte, 1) == 1;
         i++) {
        kind = cv_slcan_read(&reader, byte).kind;
    }
    adapter->answered = adapter->answered || kind == CV_SLCAN_ACCEPTED;
    return kind == CV_SLCAN_REFUSED;
}

/*
 * The question for the version ends a line that was left half said. A bare CR would do that too,
 * but makes CANable firmware send the last frame again. A closed channel refuses the C.
 */
static bool close_channel(int fd)
{
    if (!say(fd, "V\rC\r")) {
        return false;
    }
    TEMP_FAILURE_RETRY(poll(NULL, 0, REPLY_MS));
    return tcflush(fd, TCIFLUSH) == 0;
}

static bool start(cv_slcan_adapter *adapter, char bitrate_digit, cv_error *error)
{
    const char set_bitrate[] = {'S', bitrate_digit, '\r', '\0'};
    if (!close_channel(adapter->fd)) {
        return explain(adapter->path, EIO, error);
    }
    if (refuses(adapter, set_bitrate)) {
        return cv_error_set(error,
                            "the adapter at %s refuses the bit rate (command S%c). Try another "
                            "--bitrate, or plug it in again.",
                            adapter->path, bitrate_digit);
    }
    if (refuses(adapter, "O\r")) {
        return cv_error_set(error,
                            "the adapter at %s refuses to go on the bus (command O). Plug it in "
                            "again.",
                            adapter->path);
    }
    return true;
}

static bool take(cv_slcan_adapter *adapter, size_t speed, cv_error *error)
{
    adapter->fd = open(adapter->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    int number = adapter->fd < 0 ? errno : take_port(adapter->fd);
    if (number == 0 && !make_raw(adapter->fd, speeds[speed].speed)) {
        number = errno;
    }
    if (number != 0) {
        if (adapter->fd >= 0) {
            close(adapter->fd);
        }
        return explain(adapter->path, number, error);
    }
    judge_line(adapter, speeds[speed].baud);
    return true;
}

bool cv_slcan_adapter_open(cv_slcan_adapter *adapter, const char *name, uint32_t bitrate,
                           cv_error *error)
{
    *adapter = (cv_slcan_adapter){.path = cv_copy_string(name)};
    char digit = 0;
    size_t speed = 0;
    if (!find_bitrate(bitrate, &digit, error) || !find_speed(adapter->path, &speed, error) ||
        !take(adapter, speed, error)) {
        free(adapter->path);
        return false;
    }
    if (!start(adapter, digit, error)) {
        cv_slcan_adapter_close(adapter);
        return false;
    }
    *error = (cv_error){0};
    return true;
}

void cv_slcan_adapter_close(cv_slcan_adapter *adapter)
{
    int unsent = 0;
    /* What a stuck adapter has not taken would make close() wait for half a minute. */
    if (!close_channel(adapter->fd) || ioctl(adapter->fd, TIOCOUTQ, &unsent) != 0 || unsent > 0) {
        tcflush(adapter->fd, TCOFLUSH);
    }
    ioctl(adapter->fd, TIOCNXCL);
    close(adapter->fd);
    free(adapter->path);
}
