#include "harness/device/lint/rules.h"

#include <stdio.h>

#include "harness/base/text.h"

void cv_lint_flag(const cv_linter *linter, const cv_entry *entry, cv_severity severity,
                  const char *rule, const char *format, ...)
{
    if (entry->implied) {
        return;
    }
    cv_text message = {0};
    cv_text_printf(&message, CV_ADDRESS_FORMAT " ", CV_ADDRESS_PARTS(entry->address));
    va_list arguments;
    va_start(arguments, format);
    cv_text_vprintf(&message, format, arguments);
    va_end(arguments);
    (severity == CV_WRONG ? cv_builder_error : cv_builder_warn)(linter->findings, entry->line, rule,
                                                                "%s", message.data);
    cv_text_free(&message);
}

const cv_entry *cv_lint_given(const cv_linter *linter, cv_address address)
{
    const cv_entry *entry = cv_dictionary_find(linter->dictionary, address);
    if (entry == NULL || entry->implied || !entry->default_value.present) {
        return NULL;
    }
    const cv_type_kind kind = cv_type_of(entry->type)->kind;
    return kind == CV_KIND_UNSIGNED || kind == CV_KIND_SIGNED ? entry : NULL;
}

uint64_t cv_lint_number_on(const cv_linter *linter, const cv_value *value, unsigned node_id)
{
    return value->adds_node_id ? value->number - linter->dictionary->node_id + node_id
                               : value->number;
}

void cv_affect(const cv_linter *linter, cv_affected *affected, unsigned node_id)
{
    if (affected->count++ == 0 || node_id == linter->dictionary->node_id) {
        affected->example = node_id;
    }
}

bool cv_surely_affected(const cv_linter *linter, const cv_affected *affected)
{
    return affected->count == CV_HIGHEST_NODE_ID ||
           (affected->count > 0 && affected->example == linter->dictionary->node_id);
}

cv_node_words cv_affected_words(const cv_affected *affected)
{
    cv_node_words words = {""};
    if (affected->count < CV_HIGHEST_NODE_ID) {
        snprintf(words.text, sizeof words.text, " on node %u", affected->example);
    }
    return words;
}
