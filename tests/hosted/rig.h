/* A hosted program on a simulated bus, with the test as its master. */
#ifndef TESTS_HOSTED_RIG_H
#define TESTS_HOSTED_RIG_H

#include "harness/bus/hosted.h"

#define BITRATE 500000
#define ARGV(...) ((char *[]){__VA_ARGS__, NULL})
#define SCRIPT(text) ARGV("sh", "-c", text, GUEST)

typedef struct {
    cv_sim *sim;
    cv_hosted *program;
    cv_bus bus;
    cv_error error;
} rig;

rig start_with(cv_hosted_options options);
rig start(char *const *argv);
void stop(rig *r);
cv_bus_event next(rig *r, cv_record *record);

/* Returns the time at which the frame began. */
uint64_t expect(rig *r, const char *text);
void put(rig *r, const char *text);
void expect_loss(rig *r, const char *words);

#endif
