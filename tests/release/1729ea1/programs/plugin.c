/*
 * A plug-in that uses every member of cv_node and cv_node_host. It shows each in a sub-index of
 * 2000h or in a frame, so that a member that has moved does not go unnoticed.
 */
#include <covet/node.h>
#include <stdio.h>

enum {
    NMT_ID = 0x000,
    EMCY_ID = 0x080,
    SDO_RESPONSE_ID = 0x580,
    SDO_REQUEST_ID = 0x600,
    HEARTBEAT_ID = 0x700
};

enum {
    BOOT_UP = 0x00,
    STOPPED = 0x04,
    OPERATIONAL = 0x05,
    PRE_OPERATIONAL = 0x7F
};

enum {
    NMT_START = 0x01,
    NMT_STOP = 0x02,
    NMT_ENTER_PRE_OPERATIONAL = 0x80,
    NMT_RESET_NODE = 0x81,
    NMT_RESET_COMMUNICATION = 0x82
};

enum {
    SDO_COMMAND = 0xE0,
    SDO_DOWNLOAD = 0x20,
    SDO_UPLOAD = 0x40,
    SDO_DOWNLOADED = 0x60,
    SDO_ABORT = 0x80,
    SDO_EXPEDITED = 0x02,
    SDO_SIZED = 0x01
};

enum {
    ABORT_COMMAND = 0x05040001,
    ABORT_ACCESS = 0x06010000,
    ABORT_READ_ONLY = 0x06010002,
    ABORT_NO_OBJECT = 0x06020000,
    ABORT_LENGTH = 0x06070010,
    ABORT_NO_SUB_INDEX = 0x06090011
};

typedef struct entry {
    uint16_t index;
    uint8_t sub;
    uint8_t size;
    uint32_t constant;
    uint32_t *variable; /* NULL: read-only */
} entry;

static const cv_node_host *can;
static uint8_t own_id;
static uint8_t state;
static uint32_t heartbeat_time_ms;
static uint64_t heartbeat_due_ns;
static uint32_t power_ons;
static uint32_t last_sent_id;
static uint32_t input;
static uint32_t output;

static const entry dictionary[] = {
    {0x1000, 0, 4, 0, NULL},               /* device type: no profile */
    {0x1001, 0, 1, 0, NULL},               /* error register */
    {0x1017, 0, 2, 0, &heartbeat_time_ms}, /* producer heartbeat time */
    {0x1018, 0, 1, 1, NULL},               /* identity: highest sub-index */
    {0x1018, 1, 4, 0, NULL},               /* vendor-ID: none is assigned */
    {0x2000, 1, 4, 0, &power_ons},
    {0x2000, 2, 4, 0, &last_sent_id},
    {0x2000, 3, 4, 0, &input},
    {0x2000, 4, 4, 0, &output},
};

static void report_state(uint8_t reported)
{
    can->send(can->context,
              &(cv_frame){.id = HEARTBEAT_ID + own_id, .length = 1, .data = {reported}});
}

/* Half a period late, so that a report has a failure with a tolerance. */
static void schedule_heartbeat(uint64_t from_ns)
{
    heartbeat_due_ns =
        heartbeat_time_ms != 0 ? from_ns + heartbeat_time_ms * UINT64_C(1500000) : CV_NEVER;
}

static void reset(void)
{
    heartbeat_time_ms = 0;
    heartbeat_due_ns = CV_NEVER;
    state = PRE_OPERATIONAL;
    report_state(BOOT_UP);
}

static void obey(uint8_t command)
{
    if (command == NMT_START) {
        state = OPERATIONAL;
    } else if (command == NMT_STOP) {
        state = STOPPED;
    } else if (command == NMT_ENTER_PRE_OPERATIONAL) {
        state = PRE_OPERATIONAL;
    } else if (command == NMT_RESET_NODE || command == NMT_RESET_COMMUNICATION) {
        reset();
    }
}

static void answer(const uint8_t *request, uint8_t command, uint32_t value)
{
    cv_frame frame = {.id = SDO_RESPONSE_ID + own_id,
                      .length = 8,
                      .data = {command, request[1], request[2], request[3]}};
    for (unsigned i = 0; i < 4; i++) {
        frame.data[4 + i] = (uint8_t)(value >> 8 * i);
    }
    can->send(can->context, &frame);
}

/* These two return an abort code, or 0. */
static uint32_t find(const uint8_t *request, const entry **found)
{
    uint32_t code = ABORT_NO_OBJECT;
    for (size_t i = 0; i < sizeof dictionary / sizeof dictionary[0]; i++) {
        if (dictionary[i].index == (request[1] | request[2] << 8)) {
            *found = &dictionary[i];
            if (dictionary[i].sub == request[3]) {
                return 0;
            }
            code = ABORT_NO_SUB_INDEX;
        }
    }
    return code;
}

static uint32_t download(const uint8_t *request, const entry *target)
{
    if (target->variable == NULL) {
        return ABORT_READ_ONLY;
    }
    if ((request[0] & SDO_EXPEDITED) == 0) {
        return ABORT_ACCESS;
    }
    if ((request[0] & SDO_SIZED) != 0 && 4 - (request[0] >> 2 & 3) != target->size) {
        return ABORT_LENGTH;
    }
    *target->variable = 0;
    for (unsigned i = 0; i < target->size; i++) {
        *target->variable |= (uint32_t)request[4 + i] << 8 * i;
    }
    return 0;
}

static void serve(const uint8_t *request, uint64_t now_ns)
{
    const unsigned command = request[0] & SDO_COMMAND;
    if (command == SDO_ABORT) {
        return;
    }
    const entry *found = NULL;
    uint32_t code =
        command == SDO_UPLOAD || command == SDO_DOWNLOAD ? find(request, &found) : ABORT_COMMAND;
    if (code == 0 && command == SDO_DOWNLOAD) {
        code = download(request, found);
    }
    if (code != 0) {
        answer(request, SDO_ABORT, code);
    } else if (command == SDO_UPLOAD) {
        answer(request, (uint8_t)(SDO_UPLOAD | (4 - found->size) << 2 | SDO_EXPEDITED | SDO_SIZED),
               found->variable != NULL ? *found->variable : found->constant);
    } else {
        answer(request, SDO_DOWNLOADED, 0);
        schedule_heartbeat(now_ns);
    }
}

static void power_on(void *context, const cv_node_host *host, uint64_t now_ns)
{
    (void)context;
    (void)now_ns;
    can = host;
    host->set_bitrate(host->context, 500000);
    if (host->load(host->context, &power_ons, sizeof power_ons) == 0) {
        power_ons = 0;
    }
    power_ons++;
    host->store(host->context, &power_ons, sizeof power_ons);
    reset();
}

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    (void)context;
    if (frame->flags != 0) {
        return;
    }
    if (frame->id == NMT_ID && frame->length == 2 &&
        (frame->data[1] == 0 || frame->data[1] == own_id)) {
        obey(frame->data[0]);
    } else if (frame->id - own_id == SDO_REQUEST_ID && frame->length == 8 && state != STOPPED) {
        serve(frame->data, now_ns);
    }
}

static uint64_t advance(void *context, uint64_t now_ns)
{
    (void)context;
    if (now_ns >= heartbeat_due_ns) {
        report_state(state);
        schedule_heartbeat(heartbeat_due_ns);
    }
    return heartbeat_due_ns;
}

static void sent(void *context, const cv_frame *frame, uint64_t now_ns)
{
    (void)context, (void)now_ns;
    last_sent_id = frame->id;
}

static size_t describe(void *context, char *text, size_t capacity)
{
    (void)context;
    return (size_t)snprintf(
        text, capacity,
        "[DeviceInfo]\nProductName=Pinned plug-in\n"
        "[MandatoryObjects]\nSupportedObjects=1\n1=0x1000\n"
        "[1000]\nParameterName=Pinned device type\nDataType=7\nAccessType=ro\nDefaultValue=0\n");
}

static bool set_input(void *context, uint16_t index, uint8_t sub, uint64_t value, uint64_t now_ns)
{
    (void)context, (void)now_ns;
    input = (uint32_t)value;
    return index == 0x2000 && sub == 3;
}

static bool get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value)
{
    (void)context;
    *value = output;
    return index == 0x2000 && sub == 4;
}

static void can_event(void *context, cv_can_event event, uint64_t now_ns)
{
    (void)context, (void)now_ns;
    if (event == CV_CAN_OVERRUN) {
        can->send(can->context,
                  &(cv_frame){.id = EMCY_ID + own_id, .length = 8, .data = {0x10, 0x81, 0x11}});
    }
}

const cv_node *cv_plugin_node(uint8_t node_id)
{
    static const cv_node node = {.size = sizeof node,
                                 .power_on = power_on,
                                 .receive = receive,
                                 .advance = advance,
                                 .sent = sent,
                                 .describe = describe,
                                 .set_input = set_input,
                                 .get_output = get_output,
                                 .can_event = can_event};
    own_id = node_id;
    return &node;
}
