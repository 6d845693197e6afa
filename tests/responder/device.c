#include "tests/responder/device.h"
#include "tools/common/environment.h"

cv_target_spec spec_of(const char *model, const char *settings)
{
    cv_target_spec spec = {.model = model, .node_id = 5};
    cv_words_split(&spec.settings, settings);
    return spec;
}

rig *build(device *d, const char *settings, bool loopback)
{
    cv_target_spec spec = spec_of("b510", settings);
    spec.loopback = loopback;
    cv_error error;
    cr_assert(cv_built_in_nodes.make(&spec, &d->built_in, &error), "%s", error.text);
    cv_words_free(&spec.settings);
    d->rig = (rig){.node = d->built_in.node};
    switch_on(&d->rig);
    return &d->rig;
}

rig *build_and_start(device *d, const char *settings, bool loopback)
{
    rig *r = build(d, settings, loopback);
    run(r, 50 * MS);
    put(r, "000#0100");
    run(r, MS);
    r->heard[0] = '\0';
    return r;
}

void dismantle(device *d)
{
    cv_built_in_free(&d->built_in);
}
