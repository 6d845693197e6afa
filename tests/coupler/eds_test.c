#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/coupler/rig.h"

enum {
    EDS_CAPACITY = 100000
};

static void describe(rig *r, char *eds)
{
    cr_assert_lt(r->node.describe(r->node.context, eds, EDS_CAPACITY), EDS_CAPACITY);
}

Test(eds, sections_read_as_cia_306_has_them)
{
    static const char *const pieces[] = {
        "[MandatoryObjects]\nSupportedObjects=3\n1=0x1000\n2=0x1001\n3=0x1018\n",
        "[OptionalObjects]\nSupportedObjects=89\n1=0x1003\n",
        "[ManufacturerObjects]\nSupportedObjects=21\n",
        "[1A0F]\nParameterName=TPDO mapping parameter 16\nObjectType=0x9\nSubNumber=9\n",
        "[1003subA]\nParameterName=Standard error field 10\n",
        "AccessType=rw\nDefaultValue=$NODEID+0x180\nPDOMapping=0\n",
        "AccessType=rw\nDefaultValue=$NODEID+0x80000380\n",
        "AccessType=rw\nDefaultValue=0x80000000\n",
        "DefaultValue=0x0\nPDOMapping=0\nObjFlags=0x1\n\n[4501]\n",
        "LowLimit=0x0\nHighLimit=0x7FFFFF\n",
        "Analog input 2\nObjectType=0x7\nDataType=0x0003\nAccessType=ro\nPDOMapping=1\n",
        "DataType=0x0005\nAccessType=rww\nDefaultValue=0x0\nPDOMapping=1\n",
    };
    static char eds[EDS_CAPACITY];
    rig r;
    boot_small(&r);
    describe(&r, eds);
    for (size_t i = 0; i < sizeof pieces / sizeof pieces[0]; i++) {
        cr_assert_not_null(strstr(eds, pieces[i]), "%s", pieces[i]);
    }
}

Test(eds, it_gives_the_defaults_in_any_state_and_any_buffer)
{
    static char before[EDS_CAPACITY];
    static char after[EDS_CAPACITY];
    rig r;
    boot_small(&r);
    describe(&r, before);
    set(&r, 0x100C, 0, 100);
    set(&r, 0x6200, 1, 1);
    describe(&r, after);
    cr_assert_str_eq(before, after);
    cr_assert_eq(get(&r, 0x100C, 0), 100);
    char small[6];
    cr_assert_eq(r.node.describe(r.node.context, small, sizeof small), strlen(before));
    cr_assert_str_eq(small, "[File");
    cr_assert_eq(r.node.describe(r.node.context, NULL, 0), strlen(before));
}

/* Compares an uploaded entry with its section. The answer is in the rig's last frame. */
static void compare(rig *r, const char *eds, unsigned index, unsigned sub)
{
    char title[32];
    snprintf(title, sizeof title, "[%04Xsub%X]", index, sub);
    const char *section = strstr(eds, title);
    if (section == NULL && sub == 0) {
        snprintf(title, sizeof title, "[%04X]", index);
        section = strstr(eds, title);
    }
    cr_assert_not_null(section, "%s is missing", title);
    const char *value = strstr(section, "DefaultValue=");
    if (r->frame.data[0] == 0x41 || value == NULL || value > strstr(section, "PDOMapping=")) {
        return;
    }
    value += strlen("DefaultValue=");
    const unsigned long node_id = value[0] == '$' ? 5 : 0;
    r->heard[0] = '\0';
    cr_assert_eq(get(r, (uint16_t)index, (uint8_t)sub),
                 strtoul(strstr(value, "0x"), NULL, 16) + node_id, "%s", title);
}

Test(eds, it_lists_exactly_what_the_sdo_server_has)
{
    static char eds[EDS_CAPACITY];
    rig r;
    boot(&r, NULL, false);
    describe(&r, eds);
    size_t found = 10 + 1; /* the empty history, and 1011h:04 behind its gap */
    for (unsigned index = 0; index <= 0xFFFF; index++) {
        for (uint8_t sub = 0;; sub++, found++) {
            put_frame(
                &r, &(cv_frame){0x605, 0, 8, {0x40, (uint8_t)index, (uint8_t)(index >> 8U), sub}});
            run(&r, MS);
            if (r.frame.data[0] == 0x80) {
                break;
            }
            compare(&r, eds, index, sub);
        }
    }
    size_t listed = 0;
    for (const char *at = strstr(eds, "DataType="); at != NULL; at = strstr(at + 1, "DataType=")) {
        listed++;
    }
    cr_assert_eq(found, listed);
}
