#include "harness/engine/judge/causes.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/canopen/canopen.h"
#include "harness/master/sdo.h"

typedef struct {
    cv_result *result;
    size_t rank; /* the first row that has it as a basis, then its place in the catalogue */
    unsigned symptom;
    bool has_reserved_code; /* an abort with a code that CiA 301 does not define */
    uint8_t request;        /* the command specifier of the stimulus */
    cv_address entry;       /* of the SDO request that it is about, or 0 */
} finding;

/* A failure must not stand under a warning or under what the user has waived, where nobody looks.
 */
static unsigned weight_of(cv_verdict verdict)
{
    return verdict == CV_FAIL || verdict == CV_ERROR ? 3
           : verdict == CV_WARN                      ? 2
                                                     : verdict == CV_WAIVED;
}

static const cv_frame *frame_at(const cv_run *run, size_t mark)
{
    return mark > 0 && mark <= run->trace.count ? &run->trace.records[mark - 1].frame : NULL;
}

static unsigned symptom_of(const cv_run *run, const cv_marks *marks)
{
    const cv_frame *offending = frame_at(run, marks->offending);
    if (marks->id == CV_ID_SDO_ANSWER + (uint32_t)run->node_id) {
        return offending == NULL                    ? CV_ON_SDO_SILENCE
               : offending->data[0] == CV_SDO_ABORT ? CV_ON_SDO_ABORT
                                                    : CV_ON_SDO_ANSWER;
    }
    if (marks->id == CV_ID_ERROR_CONTROL + (uint32_t)run->node_id) {
        return CV_ON_STATE;
    }
    return marks->id > CV_ID_EMCY && marks->id < CV_ID_TIME ? CV_ON_EMCY : CV_ON_OTHER;
}

static cv_address entry_of(const cv_run *run, const cv_marks *marks)
{
    const cv_frame *request = frame_at(run, marks->stimulus);
    const uint8_t command = request != NULL ? request->data[0] & CV_SDO_SPECIFIER : 0;
    return request != NULL && request->id == CV_ID_SDO_REQUEST + (uint32_t)run->node_id &&
                   marks->id == CV_ID_SDO_ANSWER + (uint32_t)run->node_id &&
                   (command == CV_SDO_UPLOAD || command == CV_SDO_DOWNLOAD)
               ? cv_sdo_frame_address(request)
               : 0;
}

static size_t rank_of(const cv_catalogue *catalogue, const cv_check *check)
{
    size_t row = 0;
    while (row < catalogue->dependence_count &&
           !cv_check_is_among(check, catalogue->dependences[row].basis)) {
        row++;
    }
    size_t place = 0;
    while (place < catalogue->checks.count && catalogue->checks.checks[place] != check) {
        place++;
    }
    return row * (catalogue->checks.count + 1) + place;
}

static finding finding_of(const cv_run *run, const cv_catalogue *catalogue, cv_result *result)
{
    const unsigned symptom = symptom_of(run, &result->marks);
    const cv_frame *stimulus = frame_at(run, result->marks.stimulus);
    return (finding){
        .result = result,
        .rank = rank_of(catalogue, result->check),
        .symptom = symptom,
        .has_reserved_code =
            symptom == CV_ON_SDO_ABORT &&
            !cv_abort_is_defined(cv_sdo_frame_value(frame_at(run, result->marks.offending))),
        .request = stimulus != NULL ? stimulus->data[0] & CV_SDO_SPECIFIER : 0,
        .entry = entry_of(run, &result->marks),
    };
}

static int by_precedence(const void *a, const void *b)
{
    const finding *first = a;
    const finding *second = b;
    const unsigned weights[] = {weight_of(first->result->verdict),
                                weight_of(second->result->verdict)};
    if (weights[0] != weights[1]) {
        return weights[0] > weights[1] ? -1 : 1;
    }
    if (first->rank != second->rank) {
        return first->rank < second->rank ? -1 : 1;
    }
    return first->result < second->result ? -1 : 1;
}

static bool follows(const cv_catalogue *catalogue, const finding *later, const finding *earlier)
{
    const uint32_t wording = later->result->marks.wording;
    if (wording != 0 && wording == earlier->result->marks.wording &&
        later->symptom == earlier->symptom) {
        return true;
    }
    const bool both_unanswered = later->symptom == CV_ON_SDO_SILENCE &&
                                 earlier->symptom == CV_ON_SDO_SILENCE &&
                                 later->request == earlier->request;
    if (both_unanswered || (later->has_reserved_code && earlier->has_reserved_code)) {
        return true;
    }
    const bool broke_rule = later->result->occasion == earlier->result->check ||
                            earlier->result->occasion == later->result->check;
    if (broke_rule && later->result->marks.id == earlier->result->marks.id) {
        return true;
    }
    for (size_t i = 0; i < catalogue->dependence_count; i++) {
        const cv_dependence *row = &catalogue->dependences[i];
        const bool fits =
            row->symptoms == CV_ON_SAME_ENTRY
                ? later->entry != 0 && cv_index_of(later->entry) == cv_index_of(earlier->entry)
                : (row->symptoms & later->symptom) != 0;
        if (fits && cv_check_is_among(earlier->result->check, row->basis) &&
            cv_check_is_among(later->result->check, row->dependents)) {
            return true;
        }
    }
    return false;
}

/* A finding can follow only from one that precedes it, so that no two follow from each other. */
void cv_find_causes(cv_run *run, const cv_catalogue *catalogue)
{
    finding *findings = cv_alloc(run->result_count + 1, sizeof *findings);
    size_t count = 0;
    for (cv_result *result = run->results; result < run->results + run->result_count; result++) {
        if (weight_of(result->verdict) > 0) {
            findings[count++] = finding_of(run, catalogue, result);
        }
    }
    qsort(findings, count, sizeof *findings, by_precedence);
    for (size_t i = 0; i < count; i++) {
        cv_result *result = findings[i].result;
        for (size_t j = 0; j < i && result->caused_by == NULL; j++) {
            const cv_result *earlier = findings[j].result;
            if (follows(catalogue, &findings[i], &findings[j])) {
                result->caused_by =
                    earlier->caused_by != NULL ? earlier->caused_by : earlier->check;
            }
        }
    }
    free(findings);
}
