#include "harness/bus/socketcan/interface.h"

#include <errno.h>
#include <fcntl.h>
#include <ifaddrs.h>
#include <libsocketcan.h>
#include <linux/ethtool.h>
#include <linux/if.h>
#include <linux/sockios.h>
#include <net/if_arp.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "harness/bus/counters.h"
#include "harness/can/wire.h"

/* libsocketcan prints its own complaints, even about a question to a vcan. */
static int mute_stderr(void)
{
    const int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    /* Readable too, or else the library's perror() would change errno. */
    const int sink = open("/dev/null", O_RDWR | O_CLOEXEC);
    if (saved >= 0 && sink >= 0) {
        dup2(sink, STDERR_FILENO);
    }
    if (sink >= 0) {
        close(sink);
    }
    return saved;
}

static void restore_stderr(int saved)
{
    if (saved >= 0) {
        dup2(saved, STDERR_FILENO);
        close(saved);
    }
}

static bool ask(int can_socket, const char *name, unsigned long question, struct ifreq *request)
{
    snprintf(request->ifr_name, sizeof request->ifr_name, "%s", name);
    return ioctl(can_socket, question, request) == 0;
}

static bool is_can(int can_socket, const char *name)
{
    struct ifreq request = {0};
    return ask(can_socket, name, SIOCGIFHWADDR, &request) &&
           request.ifr_hwaddr.sa_family == ARPHRD_CAN;
}

static bool is_virtual(int can_socket, const char *name)
{
    struct ethtool_drvinfo about = {.cmd = ETHTOOL_GDRVINFO};
    struct ifreq request = {.ifr_data = (void *)&about};
    return ask(can_socket, name, SIOCETHTOOL, &request) &&
           (strcmp(about.driver, "vcan") == 0 || strcmp(about.driver, "vxcan") == 0);
}

/* SIOCGIFFLAGS has no room for IFF_ECHO. */
static unsigned flags_of(const char *name)
{
    unsigned flags = 0;
    struct ifaddrs *all = NULL;
    if (getifaddrs(&all) == 0) {
        for (const struct ifaddrs *one = all; one != NULL; one = one->ifa_next) {
            flags |= strcmp(one->ifa_name, name) == 0 ? one->ifa_flags : 0;
        }
        freeifaddrs(all);
    }
    return flags;
}

static bool refuse_name(int can_socket, const char *name, bool exists, cv_error *error)
{
    cv_error_set(error, exists ? "\"%s\" is not a CAN interface." : "there is no interface \"%s\".",
                 name);
    size_t found = 0;
    struct if_nameindex *all = if_nameindex();
    for (const struct if_nameindex *one = all; one != NULL && one->if_name != NULL; one++) {
        if (is_can(can_socket, one->if_name)) {
            cv_error_set(error, "%s%s %s", error->text, found++ > 0 ? "," : " Use one of",
                         one->if_name);
        }
    }
    if (all != NULL) {
        if_freenameindex(all);
    }
    return cv_error_set(error, "%s%s", error->text,
                        found > 0 ? "."
                                  : " Plug the adapter in, and see dmesg for its driver. "
                                    "A serial adapter is named as in slcan:/dev/ttyACM0.");
}

/* The kernel reports what the controller's clock gives, which may be a little off. */
static bool is_near(uint32_t actual, uint32_t wanted)
{
    return cv_max(actual, wanted) - cv_min(actual, wanted) <= wanted / 200;
}

/* Adds the command that brings the interface up at a bit rate. */
static bool advise_set_up(const cv_interface *interface, uint32_t bitrate, cv_error *error)
{
    const char *name = interface->name;
    if (!interface->has_controller) {
        return cv_error_set(error, "%s sudo ip link set %s up", error->text, name);
    }
    return cv_error_set(error,
                        "%s sudo ip link set %s down && sudo ip link set %s up type can bitrate %u",
                        error->text, name, name, bitrate != 0 ? bitrate : CV_DEFAULT_BITRATE);
}

static bool refuse_set_up(const cv_interface *interface, uint32_t bitrate, int cause,
                          cv_error *error)
{
    if (cause != EPERM && cause != EACCES) {
        return cv_error_set(error,
                            "%s cannot be brought up at %u bit/s: %s. Choose a bit rate that the "
                            "adapter can make; dmesg may say more.",
                            interface->name, bitrate, strerror(cause));
    }
    cv_error_set(error,
                 "no permission to bring %s up at %u bit/s. Do that first with:", interface->name,
                 bitrate);
    return advise_set_up(interface, bitrate, error);
}

static bool set_bitrate(cv_interface *interface, uint32_t bitrate)
{
    struct can_bittiming timing = {0};
    if (can_do_stop(interface->name) != 0 || can_set_bitrate(interface->name, bitrate) != 0 ||
        can_get_bittiming(interface->name, &timing) != 0) {
        return false;
    }
    /* The kernel accepts up to 5 % off, which no bus does. */
    errno = EDOM;
    return is_near(timing.bitrate, bitrate);
}

static bool check_mode(const cv_interface *interface, cv_error *error)
{
    struct can_ctrlmode mode = {0};
    if (can_get_ctrlmode(interface->name, &mode) != 0 ||
        (mode.flags & (CAN_CTRLMODE_LISTENONLY | CAN_CTRLMODE_LOOPBACK)) == 0) {
        return true;
    }
    const char *which = (mode.flags & CAN_CTRLMODE_LISTENONLY) != 0 ? "listen-only" : "loopback";
    return cv_error_set(error,
                        "%s is in %s mode, in which it cannot talk to a node. Take it down, then: "
                        "sudo ip link set %s up type can %s off",
                        interface->name, which, interface->name, which);
}

static bool set_up(cv_interface *interface, uint32_t bitrate, bool up, cv_error *error)
{
    int state = 0;
    struct can_bittiming timing = {0};
    interface->has_controller = can_get_state(interface->name, &state) == 0;
    /* Under slcand there is a controller, but its bit rate is slcand's business. */
    if (can_get_bittiming(interface->name, &timing) != 0 || timing.bitrate == UINT32_MAX) {
        interface->has_controller = interface->has_controller && !up && timing.bitrate == 0;
        timing.bitrate = 0;
    }
    if (bitrate == 0 && !up) {
        cv_error_set(
            error, "%s is down. Give --bitrate, and covet brings it up; or run:", interface->name);
        return advise_set_up(interface, timing.bitrate, error);
    }
    if (!check_mode(interface, error)) {
        return false;
    }
    const bool differs =
        bitrate != 0 && interface->has_controller && !is_near(timing.bitrate, bitrate);
    if ((differs && !set_bitrate(interface, bitrate)) ||
        ((differs || !up) && can_do_start(interface->name) != 0)) {
        return refuse_set_up(interface, bitrate, errno, error);
    }
    interface->bitrate = bitrate != 0 ? bitrate : timing.bitrate;
    interface->bitrate = interface->bitrate != 0 ? interface->bitrate : CV_DEFAULT_BITRATE;
    return true;
}

bool cv_interface_prepare(cv_interface *interface, int can_socket, const char *name,
                          uint32_t bitrate, cv_error *error)
{
    *interface = (cv_interface){.index = strlen(name) < IF_NAMESIZE ? if_nametoindex(name) : 0};
    if (interface->index == 0 || if_indextoname(interface->index, interface->name) == NULL ||
        !is_can(can_socket, name)) {
        return refuse_name(can_socket, name, interface->index != 0, error);
    }
    const unsigned flags = flags_of(interface->name);
    interface->echoes_late = (flags & IFF_ECHO) != 0;
    interface->is_virtual = is_virtual(can_socket, interface->name);
    const int saved = mute_stderr();
    const bool ready = set_up(interface, bitrate, (flags & IFF_UP) != 0, error);
    restore_stderr(saved);
    return ready && cv_interface_restart(interface, error);
}

static bool needs_restart(const char *name)
{
    int state = 0;
    uint32_t restart_ms = 0;
    return can_get_state(name, &state) == 0 && state == CAN_STATE_BUS_OFF &&
           can_get_restart_ms(name, &restart_ms) == 0 && restart_ms == 0;
}

bool cv_interface_restart(const cv_interface *interface, cv_error *error)
{
    const char *name = interface->name;
    const int saved = mute_stderr();
    const bool back = !needs_restart(name) || can_do_restart(name) == 0;
    const int cause = errno;
    /* Another program may have been quicker. */
    const bool stays_off = !back && needs_restart(name);
    restore_stderr(saved);
    return !stays_off ||
           cv_error_set(
               error,
               "%s is bus-off and cannot be restarted: %s. Check the bit rate and the "
               "wiring, take it down, then: sudo ip link set %s up type can restart-ms 100",
               name, strerror(cause), name);
}

cv_controller_health cv_interface_health(const cv_interface *interface)
{
    static const char *const states[] = {
        [CAN_STATE_ERROR_ACTIVE] = "error-active",
        [CAN_STATE_ERROR_WARNING] = "at the error warning level",
        [CAN_STATE_ERROR_PASSIVE] = "error-passive",
        [CAN_STATE_BUS_OFF] = "bus-off",
    };
    int state = -1;
    struct can_berr_counter counters = {0};
    const int saved = mute_stderr();
    const bool has_state = can_get_state(interface->name, &state) == 0;
    const bool has_counters = can_get_berr_counter(interface->name, &counters) == 0;
    restore_stderr(saved);
    return (cv_controller_health){
        .state = has_state && (size_t)state < CV_COUNT(states) ? states[state] : NULL,
        .has_counters = has_counters,
        .transmit_errors = counters.txerr,
        .receive_errors = counters.rxerr,
        .cannot_send = state == CAN_STATE_ERROR_PASSIVE &&
                       (!has_counters || counters.txerr >= CV_WARNING_LIMIT),
    };
}
