#include "harness/engine/scenario/scenario.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/memory.h"
#include "harness/canopen/canopen.h"

const cv_keyword cv_step_words[] = {
    {"read", CV_STEP_READ},     {"write", CV_STEP_WRITE},     {"send", CV_STEP_SEND},
    {"stop", CV_STEP_STOP},     {"nmt", CV_STEP_NMT},         {"wait", CV_STEP_WAIT},
    {"expect", CV_STEP_EXPECT}, {"silence", CV_STEP_SILENCE}, {"map", CV_STEP_MAP},
    {"input", CV_STEP_INPUT},   {"output", CV_STEP_OUTPUT},   {"power-cycle", CV_STEP_POWER_CYCLE},
    {"state", CV_STEP_STATE},   {"alive", CV_STEP_ALIVE},     {"model", CV_STEP_MODEL},
    {"repeat", CV_STEP_REPEAT}, {"end", CV_STEP_END},         {NULL, 0},
};

const cv_keyword cv_nmt_words[] = {
    {"start", CV_NMT_START},
    {"stop", CV_NMT_STOP},
    {"pre-operational", CV_NMT_ENTER_PRE_OPERATIONAL},
    {"reset-node", CV_NMT_RESET_NODE},
    {"reset-communication", CV_NMT_RESET_COMMUNICATION},
    {NULL, 0},
};

const cv_keyword cv_state_words[] = {
    {"operational", CV_OPERATIONAL},
    {"stopped", CV_STOPPED},
    {"pre-operational", CV_PRE_OPERATIONAL},
    {NULL, 0},
};

static cv_step_value copy_of(cv_step_value value)
{
    uint8_t *bytes = cv_alloc(value.size + 1, 1);
    if (value.bytes != NULL) {
        memcpy(bytes, value.bytes, value.size);
    } else {
        cv_put_le(bytes, cv_min(value.size, sizeof value.number), value.number);
    }
    value.bytes = bytes;
    value.number = cv_get_le(bytes, value.size);
    value.present = value.present || value.size > 0;
    return value;
}

void cv_scenario_add(cv_scenario *scenario, cv_scenario_step step)
{
    cv_step_value *fields = cv_alloc(step.field_count + 1, sizeof *fields);
    for (size_t i = 0; i < step.field_count; i++) {
        fields[i] = copy_of(step.fields[i]);
    }
    step.fields = fields;
    step.entry = copy_of(step.entry);
    step.comment = step.comment != NULL ? cv_copy_string(step.comment) : NULL;
    step.aborts = step.aborts || step.abort_codes[0] != 0;
    scenario->steps =
        cv_grow(scenario->steps, &scenario->capacity, scenario->count + 1, sizeof step);
    scenario->steps[scenario->count++] = step;
}

void cv_scenario_free(cv_scenario *scenario)
{
    for (size_t i = 0; i < scenario->count; i++) {
        const cv_scenario_step *step = &scenario->steps[i];
        for (size_t k = 0; k < step->field_count; k++) {
            free((void *)step->fields[k].bytes);
        }
        free((void *)step->fields);
        free((void *)step->entry.bytes);
        free((void *)step->comment);
    }
    free(scenario->steps);
    *scenario = (cv_scenario){0};
}
