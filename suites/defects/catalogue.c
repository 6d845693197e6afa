#include <string.h>

#include "harness/base/units.h"
#include "suites/defects/defect.h"

#define ITEM(file) extern const cv_defect_list cv_defects_##file;
#include "defect_lists.inc"
#undef ITEM

static const cv_defect_list *const lists[] = {
#define ITEM(file) &cv_defects_##file,
#include "defect_lists.inc"
#undef ITEM
};

const cv_defect *cv_defect_at(size_t position)
{
    for (size_t i = 0; i < CV_COUNT(lists); i++) {
        if (position < lists[i]->count) {
            return &lists[i]->defects[position];
        }
        position -= lists[i]->count;
    }
    return NULL;
}

const cv_defect *cv_defect_find(const char *name)
{
    const cv_defect *defect = NULL;
    for (size_t i = 0; (defect = cv_defect_at(i)) != NULL && strcmp(defect->name, name) != 0; i++) {
    }
    return defect;
}
