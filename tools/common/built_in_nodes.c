/* The reference nodes of coupler/ and the defects of suites/defects, as the harness's table. */
#include <stdlib.h>

#include "coupler/coupler.h"
#include "coupler/stack/store.h"
#include "harness/base/memory.h"
#include "suites/defects/faulty.h"
#include "tools/common/environment.h"

struct cv_built_in_state {
    cpl_config config;
    void *memory;
    cv_faulty *faulty;
};

static const cpl_model *find_model(const char *name, cv_error *error)
{
    const cpl_model *model = name != NULL ? cpl_find_model(name) : cpl_model_at(0);
    if (model == NULL) {
        cv_error_set(error, "there is no built-in model \"%s\". The models are", name);
        for (size_t i = 0; cpl_model_at(i) != NULL; i++) {
            cv_error_set(error, "%s %s%s", error->text, cpl_model_name(cpl_model_at(i)),
                         cpl_model_at(i + 1) != NULL ? "," : ".");
        }
    }
    return model;
}

static bool add_defect(const char *name, cv_built_in *built_in, cv_error *error)
{
    const cv_defect *defect = cv_defect_find(name);
    if (defect == NULL) {
        cv_guess guess = {.typed = name};
        for (size_t i = 0; cv_defect_at(i) != NULL; i++) {
            cv_guess_offer(&guess, cv_defect_at(i)->name);
        }
        cv_error_set(error, "there is no defect \"%s\".", name);
        return cv_guess_advise(&guess, "\"covet selftest\" lists them.", error);
    }
    built_in->state->faulty = cv_faulty_create(defect, &built_in->node, built_in->node_id);
    built_in->node = cv_faulty_node(built_in->state->faulty);
    return true;
}

static bool make(const cv_target_spec *spec, cv_built_in *built_in, cv_error *error)
{
    *built_in = (cv_built_in){.table = &cv_built_in_nodes};
    const cpl_model *model = find_model(spec->model, error);
    if (model == NULL) {
        return false;
    }
    cpl_config config = cpl_default_config(model);
    config.node_id = spec->node_id != 0 ? spec->node_id : config.node_id;
    config.loopback = spec->loopback;
    config.settings = (const char *const *)spec->settings.items;
    config.setting_count = spec->settings.count;
    if ((spec->terminals != NULL &&
         !cpl_parse_terminals(&config, spec->terminals, error->text, sizeof error->text)) ||
        !cpl_check_config(&config, error->text, sizeof error->text)) {
        return false;
    }
    built_in->model = cpl_model_name(model);
    built_in->node_id = config.node_id;
    built_in->state = cv_alloc(1, sizeof *built_in->state);
    built_in->state->config = config;
    built_in->state->memory = cv_alloc(1, cpl_memory_size(&config));
    built_in->node = cpl_create(&config, built_in->state->memory);
    return spec->defect == NULL || add_defect(spec->defect, built_in, error);
}

static void release(cv_built_in_state *state)
{
    cv_faulty_destroy(state->faulty);
    free(state->memory);
    free(state);
}

static uint8_t virtual_node_at(cv_built_in_state *state, size_t position, cv_node *node)
{
    cpl_virtual_node found = {0};
    cpl_virtual_node_at(state->config.model, state->memory, position, &found);
    *node = found.node;
    return found.node_id;
}

static bool check_fault(const cv_built_in_state *state, const char *fault, cv_error *error)
{
    return cpl_check_fault(&state->config, fault, error->text, sizeof error->text);
}

static bool inject_fault(cv_built_in_state *state, const char *fault, uint64_t now_ns,
                         cv_error *error)
{
    return cpl_inject_fault(state->config.model, state->memory, fault, now_ns, error->text,
                            sizeof error->text);
}

static void describe_leds(const cv_built_in_state *state, char *text, size_t capacity)
{
    cpl_describe_leds(state->config.model, state->memory, text, capacity);
}

/* Damage may have hit the mark at the start too, or have cut it short. */
static bool is_marked(const cv_text *image)
{
    static const char mark[] = "CVNV";
    const size_t length = cv_min(image->length, sizeof mark - 1);
    size_t wrong = 0;
    for (size_t i = 0; i < length; i++) {
        wrong += image->data[i] != mark[i];
    }
    return wrong <= (length == sizeof mark - 1 ? 1U : 0U);
}

static const char *refuse_store(const cv_text *image, const char *device_name, bool *damaged)
{
    switch (cpl_store_examine(image->data, image->length, device_name)) {
    case CPL_STORE_FOREIGN:
        return "holds the parameters of another model";
    case CPL_STORE_NEWER:
        return "was written by a newer covet";
    case CPL_STORE_DAMAGED:
        *damaged = is_marked(image);
        return *damaged ? NULL : "is not a store file of covet";
    default:
        return NULL;
    }
}

const cv_built_in_table cv_built_in_nodes = {
    make, release, virtual_node_at, check_fault, inject_fault, describe_leds, refuse_store};
