/*
 * Everything that a check is written with. A verb that finds a fault ends the check on the spot,
 * and the engine keeps the evidence, proves that the node is still alive and puts back what was
 * changed.
 *
 * A check starts with the node in Pre-operational and its communication parameters at their
 * power-on values.
 */
#ifndef HARNESS_ENGINE_TEST_H
#define HARNESS_ENGINE_TEST_H

#include "harness/base/bytes.h"
#include "harness/canopen/canopen.h"
#include "harness/canopen/objects.h"
#include "harness/canopen/profiles.h"
#include "harness/engine/verbs/emcy.h"
#include "harness/engine/verbs/entries.h"
#include "harness/engine/verbs/events.h"
#include "harness/engine/verbs/node.h"
#include "harness/engine/verbs/pdo.h"
#include "harness/engine/verbs/rules.h"
#include "harness/engine/verbs/scratch.h"
#include "harness/engine/verbs/states.h"
#include "harness/engine/verbs/sync.h"
#include "harness/engine/verbs/timing.h"
#include "harness/engine/verbs/traffic.h"
#include "harness/engine/verbs/transfer.h"
#include "harness/engine/verbs/verdict.h"
#include "harness/result/check.h"

#endif
