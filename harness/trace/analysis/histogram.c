#include "harness/trace/analysis/histogram.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/units.h"

/* The middle of the value's bin. */
static uint32_t rounded(uint32_t value, unsigned coarseness)
{
    const unsigned zeros = (unsigned)__builtin_clz(value | 1U);
    const unsigned dropped = coarseness > zeros ? coarseness - zeros : 0;
    return value >> dropped << dropped | (1U << dropped) >> 1;
}

static void count_in(cv_histogram *histogram, cv_bin bin)
{
    const uint32_t golden_ratio = 0x9E3779B1;
    const uint32_t value_us = rounded(bin.value_us, histogram->coarseness);
    size_t at = (uint64_t)(value_us * golden_ratio) * CV_HISTOGRAM_SLOTS >> 32;
    while (histogram->bins[at].count != 0 && histogram->bins[at].value_us != value_us) {
        at = (at + 1) % CV_HISTOGRAM_SLOTS;
    }
    cv_bin *slot = &histogram->bins[at];
    histogram->bin_count += slot->count == 0;
    *slot = (cv_bin){value_us, (uint32_t)cv_min((uint64_t)slot->count + bin.count, UINT32_MAX)};
}

static void coarsen(cv_histogram *histogram)
{
    cv_bin old[CV_HISTOGRAM_SLOTS];
    memcpy(old, histogram->bins, sizeof old);
    memset(histogram->bins, 0, sizeof old);
    histogram->bin_count = 0;
    histogram->coarseness++;
    for (size_t i = 0; i < CV_HISTOGRAM_SLOTS; i++) {
        if (old[i].count != 0) {
            count_in(histogram, old[i]);
        }
    }
}

void cv_histogram_add(cv_histogram *histogram, uint64_t duration_ns)
{
    histogram->min_ns =
        histogram->count++ == 0 ? duration_ns : cv_min(histogram->min_ns, duration_ns);
    histogram->max_ns = cv_max(histogram->max_ns, duration_ns);
    const uint64_t value_us = (cv_min(duration_ns, UINT32_MAX * CV_US) + CV_US / 2) / CV_US;
    count_in(histogram, (cv_bin){(uint32_t)value_us, 1});
    while (histogram->bin_count > CV_HISTOGRAM_VALUES) {
        coarsen(histogram);
    }
}

static int by_value(const void *a, const void *b)
{
    const uint32_t first = ((const cv_bin *)a)->value_us;
    const uint32_t second = ((const cv_bin *)b)->value_us;
    return (first > second) - (first < second);
}

void cv_histogram_close(cv_histogram *histogram)
{
    size_t used = 0;
    for (size_t i = 0; used < histogram->bin_count; i++) {
        if (histogram->bins[i].count != 0) {
            histogram->bins[used++] = histogram->bins[i];
        }
    }
    qsort(histogram->bins, used, sizeof(cv_bin), by_value);
}

double cv_histogram_value_us(const cv_histogram *histogram, size_t bin)
{
    return fmin(fmax(histogram->bins[bin].value_us, (double)histogram->min_ns / CV_US),
                (double)histogram->max_ns / CV_US);
}

double cv_histogram_percentile_us(const cv_histogram *histogram, unsigned percent)
{
    size_t bin = 0;
    for (uint64_t seen = histogram->bins[0].count;
         100 * seen < percent * histogram->count && bin + 1 < histogram->bin_count;) {
        seen += histogram->bins[++bin].count;
    }
    return cv_histogram_value_us(histogram, bin);
}
