/* The list of all models. */
#include "coupler/models/model.h"

static const cpl_model *const further_models[] = {
    &cpl_cia401_model, &cpl_cx7051_model, &cpl_b510_model, &cpl_bmaxx4400_model, &cpl_cia402_model,
};

const cpl_model *cpl_model_at(size_t position)
{
    if (position < cpl_bk51xx_model_count) {
        return cpl_bk51xx_models[position];
    }
    position -= cpl_bk51xx_model_count;
    return position < CPL_COUNT(further_models) ? further_models[position] : NULL;
}

const cpl_model *cpl_find_model(const char *name)
{
    for (size_t i = 0; cpl_model_at(i) != NULL; i++) {
        if (cpl_is_name(cpl_model_at(i)->name, name, cpl_text_length(name))) {
            return cpl_model_at(i);
        }
    }
    return NULL;
}
