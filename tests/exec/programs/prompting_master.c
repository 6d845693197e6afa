/* For each line of input, asks node 1 for its device type; another thread prints all frames. */
#include <linux/can.h>
#include <net/if.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static void *print_frames(void *bus)
{
    for (struct can_frame frame; read(*(int *)bus, &frame, sizeof frame) > 0;) {
        printf("frame %03X\n", frame.can_id);
    }
    return NULL;
}

int main(void)
{
    int bus = socket(PF_CAN, SOCK_RAW, CAN_RAW);
    const struct sockaddr_can address = {AF_CAN, (int)if_nametoindex("can0")};
    const struct can_frame request = {.can_id = 0x601, .can_dlc = 8, .data = {0x40, 0x00, 0x10}};
    pthread_t printer;
    if (bind(bus, (const struct sockaddr *)&address, sizeof address) != 0 ||
        pthread_create(&printer, NULL, print_frames, &bus) != 0) {
        return 1;
    }
    for (char line[80]; printf("ready>") > 0 && fgets(line, sizeof line, stdin) != NULL;) {
        if (write(bus, &request, sizeof request) < 0) {
            return 1;
        }
    }
    return 0;
}
