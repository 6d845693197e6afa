/*
 * A network file made real: the bus, the simulated devices on it, their faults, and the plan.
 * Read the file (file.h), assemble it, and run the master on it (operation.h). The assembly owns
 * the bus, the devices and the plan, and borrows the file's strings.
 */
#ifndef HARNESS_TARGET_NETWORK_ASSEMBLY_H
#define HARNESS_TARGET_NETWORK_ASSEMBLY_H

#include "harness/engine/settings.h"
#include "harness/target/faults.h"
#include "harness/target/network/file.h"

typedef struct cv_assembly_setup {
    const char *bus;  /* NULL: the simulated one */
    uint32_t bitrate; /* overrides the file's, unless it is 0 */
    const char *log_directory;
    const cv_settings *settings; /* what may be done to hardware */
    const cv_environment *environment;
} cv_assembly_setup;

/* Start from {0}. */
typedef struct cv_assembly {
    cv_network_plan plan;
    cv_open_target master;                      /* the master's end of the bus */
    cv_open_target devices[CV_HIGHEST_NODE_ID]; /* as the file's nodes; {0} where there is none */
    cv_fault *faults;                           /* by time */
    size_t fault_count;
    cv_words fault_texts;
} cv_assembly;

/* The file must outlive the assembly. Free that afterwards, also if this fails. */
bool cv_assemble(cv_network_file *file, const cv_assembly_setup *setup, cv_assembly *assembly,
                 cv_error *error);

/* Ends the devices and lets go of the bus. */
void cv_assembly_stop(cv_assembly *assembly);
void cv_assembly_free(cv_assembly *assembly);

/*
 * A step of cv_assemble(): fills the place in `network` that the entry has in the file.
 * `dictionary` may be NULL. `settings` is what may be done to hardware, or NULL on the simulated
 * bus.
 */
bool cv_plan_node(cv_network_file *file, size_t position, const cv_dictionary *dictionary,
                  const cv_settings *settings, cv_network_plan *network, cv_error *error);

#endif
