#include "reports/formats/formats.h"
#include "suites/measurements/presentation.h"

static void write_sample(cv_text *text, const cv_subject *subject, const cv_sample *sample)
{
    cv_text_printf(text, "%d,%.6f", sample->lost, cv_to_seconds(sample->from_ns));
    if (sample->lost) {
        cv_text_printf(text, ",,,,,\n");
        return;
    }
    cv_text_printf(text, ",%.6f,%.3f", cv_to_seconds(sample->to_ns),
                   (double)sample->time_ns / CV_US);
    if (subject->kind == CV_PERIOD) {
        cv_text_printf(text, ",,,\n");
        return;
    }
    cv_text_printf(text, ",%.3f,%.3f,%.3f\n", (double)sample->node_ns / CV_US,
                   (double)sample->waiting_ns / CV_US, (double)sample->wire_ns / CV_US);
}

bool cv_write_samples(const cv_study *study, const char *directory, cv_error *error)
{
    cv_text text = {0};
    cv_text_printf(&text, CV_SAMPLES_MARK "\n");
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        const cv_subject *subject = &study->subjects[i];
        for (size_t level = 0; level < study->method.loads.count; level++) {
            for (size_t j = 0; j < subject->series[level].count; j++) {
                cv_text_printf(&text, "%s,%u,", subject->name, study->method.loads.percent[level]);
                write_sample(&text, subject, &subject->series[level].samples[j]);
            }
        }
    }
    cv_output output = cv_output_open(directory, CV_SAMPLES_NAME, CV_OTHER_OUT);
    cv_output_write(&output, text.data, text.length);
    cv_text_free(&text);
    return cv_output_commit(&output, error);
}
