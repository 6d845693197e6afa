#include "suites/support/fault_list.h"

enum {
    MOST_NAMED = 8,
    MOST_RECORDS_BACK = 1000
};

void cv_list_fault(cv_test *t, cv_fault_list *list, const char *line)
{
    if (list->count++ < MOST_NAMED) {
        list->lines = cv_say(t, "%s\n  %s", list->lines != NULL ? list->lines : "", line);
    }
}

static cv_seen last_request_for(const cv_test *t, cv_address address)
{
    size_t count = 0;
    const cv_record *records = cv_records_since(t, (cv_seen){0}, &count);
    for (size_t i = count; i > 0 && count - i < MOST_RECORDS_BACK; i--) {
        const cv_record *record = &records[i - 1];
        if (record->origin == CV_FROM_MASTER && record->frame.id == cv_sdo_request_id(t) &&
            record->frame.data[0] != CV_SDO_ABORT &&
            cv_sdo_frame_address(&record->frame) == address) {
            return (cv_seen){
                .found = true, .frame = record->frame, .next_record = i, .at_ns = record->end_ns};
        }
    }
    return (cv_seen){0};
}

static void point_at_first(cv_test *t, const cv_fault_list *list)
{
    if (list->request.found) {
        cv_next(t, list->request, cv_sdo_answer_id(t), cv_between(list->request, cv_now(t)).ns);
    }
}

void cv_list_fault_at(cv_test *t, cv_fault_list *list, cv_address address, const char *what)
{
    if (!list->request.found) {
        list->request = last_request_for(t, address);
    }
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
        point_at_first(t, list);
        cv_fail(t, "%s", worded(t, list, headline));
    }
}

void cv_warn_on(cv_test *t, const cv_fault_list *list, const char *headline)
{
    if (list->count > 0) {
        point_at_first(t, list);
        cv_warn(t, "%s", worded(t, list, headline));
    }
}

void cv_note_on(cv_test *t, const cv_fault_list *list, const char *headline)
{
    if (list->count > 0) {
        cv_note(t, "%s", worded(t, list, headline));
    }
}
