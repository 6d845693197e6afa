/* The CAN controller: its bit rate, the search for that, and its reports. */
#include "coupler/io/station.h"

static void set_bitrate(const cpl_station *station, uint32_t bitrate)
{
    const cv_node_host *host = station->stack.host;
    if (bitrate != 0 && CPL_HOST_HAS(host, set_bitrate)) {
        host->set_bitrate(host->context, bitrate);
    }
}

void cpl_controller_restart(const cpl_station *station)
{
    set_bitrate(station, station->settings.bitrate);
}

void cpl_controller_power_on(cpl_station *station)
{
    station->controller = (cpl_controller){.searches_bitrate = station->settings.searches_bitrate};
    if (station->controller.searches_bitrate) {
        station->stack.boot_up_ns = CV_NEVER;
        set_bitrate(station, cpl_bitrate_at(0));
    }
}

static void try_next_bitrate(cpl_station *station)
{
    size_t *tried = &station->controller.tried_bitrate;
    *tried = (*tried + 1) % CPL_BITRATE_COUNT;
    set_bitrate(station, cpl_bitrate_at(*tried));
}

void cpl_controller_event(void *context, cv_can_event event, uint64_t now_ns)
{
    cpl_station *station = cpl_station_of(context);
    cpl_controller *controller = &station->controller;
    station->stack.now_ns = now_ns;
    if (controller->searches_bitrate) {
        if (event == CV_CAN_RECEIVE_ERROR) {
            try_next_bitrate(station);
        }
    } else if (event == CV_CAN_OVERRUN) {
        station->errors.rx_overrun = true;
        station->errors.rx_overrun_ns = now_ns;
    } else if (event == CV_CAN_WARNING) {
        controller->warns = true;
    } else if (event == CV_CAN_BUS_OFF) {
        controller->is_bus_off = true;
    } else if (event == CV_CAN_ACTIVE) {
        controller->warns = false;
        controller->is_bus_off = false;
    }
}
