/* Flaws in the EDS that a node hands over. */
#include "suites/defects/faulty.h"

static void add_unreadable_object(cv_text *eds)
{
    cv_text_printf(eds, "\n[0007]\nParameterName=UNSIGNED32\nObjectType=0x5\nDataType=0x0007\n"
                        "AccessType=ro\nDefaultValue=thirty-two\n");
}

static void add_unlisted_object(cv_text *eds)
{
    cv_text_printf(eds, "\n[2FFF]\nParameterName=Planned\nObjectType=0x7\nDataType=0x0005\n"
                        "AccessType=ro\nPDOMapping=0\n");
}

static const cv_defect defects[] = {
    {"eds-number-in-words", "The node's EDS gives a default that is no number", "eds.no-errors",
     .describes = add_unreadable_object},
    {"eds-planned-object", "The node's EDS has an object that is in no list, and not in the node",
     "eds.no-warnings,od.described-entries-readable", .describes = add_unlisted_object},
};

CV_DEFECTS(eds, defects);
