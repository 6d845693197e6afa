#include "suites/support/fault_list.h"

enum {
    MOST_NAMED = 8
};

void cv_list_fault(cv_test *t, cv_fault_list *list, const char *line)
{
    if (list->count++ < MOST_NAMED) {
        list->lines = cv_say(t, "%s\n  %s", list->lines != NULL ? list->lines : "", line);
    }
}

void cv_list_fault_at(cv_test *t, cv_fault_list *list, cv_address address, const char *what)
{
    cv_list_fault(t, list, cv_say(t, CV_ADDRESS_FORMAT " %s", CV_ADDRESS_PARTS(address), what));
}

static const char *worded(cv_test *t, const cv_fault_list *list, const char *headline)
{
    const char *rest =
        list->count > MOST_NAMED ? cv_say(t, "\n  and %zu more", list->count - MOST_NAMED) : "";
    return cv_say(t, "%s:%s%s", headline, list->lines, rest);
}

void cv_fail_on(cv_test *t, const cv_fault_list *list, const char *headline)
{
    if (list->count > 0) {
        cv_fail(t, "%s", worded(t, list, headline));
    }
}

void cv_warn_on(cv_test *t, const cv_fault_list *list, const char *headline)
{
    if (list->count > 0) {
        cv_warn(t, "%s", worded(t, list, headline));
    }
}

void cv_note_on(cv_test *t, const cv_fault_list *list, const char *headline)
{
    if (list->count > 0) {
        cv_note(t, "%s", worded(t, list, headline));
    }
}
