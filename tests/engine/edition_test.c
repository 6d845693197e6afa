#include <criterion/criterion.h>

#include "tests/engine/trial.h"

static cv_edition edition_without_description(const char *model)
{
    cv_run run = run_trial(
        (trial){.spec.model = model, .undescribed = true, .only = "sdo.upload-device-type"});
    const cv_edition edition = run.edition;
    cv_run_free(&run);
    return edition;
}

Test(edition, a_node_without_a_description_is_asked_for_its_age)
{
    cr_expect_eq(edition_without_description("bk5120"), CV_EDITION_4_0);
    cr_expect_eq(edition_without_description("cia401"), CV_EDITION_4_2);
}
