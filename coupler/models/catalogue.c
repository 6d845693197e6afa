/* The list of all models. */
#include "coupler/base/text.h"
#include "coupler/models/cia401/cia401.h"
#include "coupler/models/model.h"

const cpl_model *cpl_model_at(size_t position)
{
    if (position < cpl_bk51xx_model_count) {
        return cpl_bk51xx_models[position];
    }
    return position == cpl_bk51xx_model_count ? &cpl_cia401_model : NULL;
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
