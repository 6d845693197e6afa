/* Node 1, which boots on every NMT reset and aborts every SDO request. */
#include <linux/can.h>
#include <net/if.h>
#include <stdbool.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

int main(void)
{
    static const struct can_frame boot_up = {.can_id = 0x701, .len = 1};
    const int bus = socket(PF_CAN, SOCK_RAW, CAN_RAW);
    const struct sockaddr_can address = {.can_family = AF_CAN,
                                         .can_ifindex = (int)if_nametoindex("can0")};
    bool works = bus >= 0 && bind(bus, (const struct sockaddr *)&address, sizeof address) == 0 &&
                 write(bus, &boot_up, sizeof boot_up) > 0;
    struct can_frame frame;
    while (works && read(bus, &frame, sizeof frame) == sizeof frame) {
        if (frame.can_id == 0 && frame.data[0] > 0x80) {
            works = write(bus, &boot_up, sizeof boot_up) > 0;
        } else if (frame.can_id == 0x601 && frame.data[0] != 0x80) {
            frame.can_id = 0x581;
            frame.data[0] = 0x80;
            memcpy(&frame.data[4], "\x00\x00\x02\x06", 4);
            works = write(bus, &frame, sizeof frame) > 0;
        }
    }
    return works ? 0 : 2;
}
