/* Puts an adapter's timestamps, milliseconds that wrap each minute, on the host's clock. */
#include "harness/base/units.h"
#include "harness/bus/slcan/lines.h"

enum {
    WRAP_MS = 60000,
    DRIFT_DIVISOR = 2000 /* the adapter's clock may be slow by 500 ppm */
};

/* A frame that seems older than this shows that the adapter's clock has jumped. */
#define LONGEST_DELAY_NS CV_SECOND

/*
 * No line arrives before its frame, so each arrival bounds the estimate, and the quickest one sets
 * the offset between the clocks. A pause of over a minute looks like a jump and starts afresh.
 */
uint64_t cv_slcan_stamp_time_ns(cv_slcan_stamps *stamps, uint16_t stamp_ms, uint64_t arrival_ns)
{
    const uint64_t passed_ns =
        (uint64_t)((stamp_ms + 2 * WRAP_MS - stamps->last_ms) % WRAP_MS) * CV_MS;
    uint64_t time_ns = stamps->last_ns + passed_ns + passed_ns / DRIFT_DIVISOR;
    if (!stamps->started || time_ns > arrival_ns || arrival_ns - time_ns > LONGEST_DELAY_NS) {
        time_ns = arrival_ns;
    }
    *stamps = (cv_slcan_stamps){.started = true, .last_ms = stamp_ms, .last_ns = time_ns};
    return time_ns;
}
