#include <errno.h>
#include <signal.h>
#include <string.h>

#include "tools/common/output_options.h"
#include "tools/covet/help.h"

static const cv_command *find_command(const char *name, cv_error *error)
{
    cv_guess guess = {.typed = name};
    for (size_t i = 0; cv_command_at(i) != NULL; i++) {
        if (strcmp(cv_command_at(i)->name, name) == 0) {
            return cv_command_at(i);
        }
        cv_guess_offer(&guess, cv_command_at(i)->name);
    }
    cv_guess_offer(&guess, "--help");
    cv_guess_offer(&guess, "--version");
    cv_error_set(error, "there is no command \"%s\".", name);
    cv_guess_advise(&guess,
                    name[0] == '-' ? "Options follow a command, as in: covet run --sim bk5120"
                                   : "See covet --help.",
                    error);
    return NULL;
}

static int dispatch(int argc, char **argv)
{
    const bool help = strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
                      strcmp(argv[1], "help") == 0;
    if (help && argc == 2) {
        cv_print_overview(stdout);
        return CV_EXIT_OK;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("covet %s\n", COVET_VERSION);
        return CV_EXIT_OK;
    }
    cv_error error;
    cv_call call = {.self = argv[0],
                    .command_at = cv_command_at,
                    .command = find_command(argv[help ? 2 : 1], &error)};
    if (call.command == NULL) {
        return cv_unable(&error);
    }
    int status = CV_EXIT_OK;
    if (!help && !cv_call_read(&call, argv + 2, &error)) {
        status = cv_unable(&error);
    } else if (help || call.wants_help) {
        cv_print_help(stdout, call.command);
    } else {
        cv_output_withdraw(&call);
        status = call.command->run(&call);
    }
    cv_call_free(&call);
    return status;
}

static void go_on(int number)
{
    (void)number;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        cv_print_overview(stderr);
        return CV_EXIT_UNABLE;
    }
    /* A write beyond `ulimit -f` is to fail as on a full disk. Programs would inherit SIG_IGN. */
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = go_on}, NULL);
    const int status = dispatch(argc, argv);
    if (fflush(stdout) != 0 && errno != EPIPE) {
        cv_error error;
        cv_error_set(&error, "cannot write the output: %s", strerror(errno));
        return cv_unable(&error);
    }
    return status;
}
