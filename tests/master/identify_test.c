#include "harness/master/scan.h"

#include <criterion/criterion.h>

#include "harness/bus/mount.h"
#include "harness/master/exchange.h"
#include "harness/target/built_in.h"
#include "tools/common/environment.h"

Test(identify, a_full_bus_at_the_slowest_rate_times_nobody_out)
{
    static cv_built_in nodes[CV_HIGHEST_NODE_ID];
    cv_mount *mounts[CV_HIGHEST_NODE_ID];
    cv_sim *sim = cv_sim_create(10000);
    cv_error error;
    for (unsigned i = 0; i < CV_HIGHEST_NODE_ID; i++) {
        const cv_target_spec spec = {.model = "cia401", .node_id = (uint8_t)(i + 1)};
        cr_assert(cv_built_in_nodes.make(&spec, &nodes[i], &error), "%s", error.text);
        mounts[i] = cv_mount_create(sim, &nodes[i].node);
    }
    cv_trace trace = {0};
    cv_link link = {.bus = cv_sim_bus(sim), .trace = &trace};
    cv_listen(&link, 3 * CV_SECOND);
    const cv_scan_result found = cv_scan(&link, CV_SECOND);
    cv_identities identities;
    cv_identify_nodes(&link, &found, &identities);

    cr_assert_eq(identities.count, CV_HIGHEST_NODE_ID);
    for (size_t i = 0; i < identities.count; i++) {
        const cv_respondent *respondent = &identities.members[i];
        cr_expect(respondent->answers && !respondent->doubled && respondent->name != NULL,
                  "node %u", respondent->node_id);
        cr_expect_eq(respondent->marks[CV_MARK_SERIAL_NUMBER] -
                         identities.members[0].marks[CV_MARK_SERIAL_NUMBER],
                     i);
        cv_mount_destroy(mounts[i]);
        cv_built_in_free(&nodes[i]);
    }
    cv_identities_free(&identities);
    cv_trace_free(&trace);
    cv_sim_destroy(sim);
}
