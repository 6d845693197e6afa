#include "suites/suites.h"

#include "harness/base/memory.h"
#include "harness/base/units.h"

#define ITEM(file) extern const cv_check_list cv_checks_##file;
#include "check_lists.inc"
#undef ITEM

static const cv_check_list *const lists[] = {
#define ITEM(file) &cv_checks_##file,
#include "check_lists.inc"
#undef ITEM
};

cv_selection cv_all_checks(void)
{
    cv_selection selection = {0};
    size_t capacity = 0;
    for (size_t i = 0; i < CV_COUNT(lists); i++) {
        selection.checks = cv_grow(selection.checks, &capacity, selection.count + lists[i]->count,
                                   sizeof(const cv_check *));
        for (size_t j = 0; j < lists[i]->count; j++) {
            selection.checks[selection.count++] = &lists[i]->checks[j];
        }
    }
    return selection;
}
