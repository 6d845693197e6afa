#include <criterion/criterion.h>
#include <string.h>

#include "tests/support/files.h"

/* Runs need_packages with shell functions in place of the system's programs. */
static shell_result need_build_packages(const char *stand_ins)
{
    write_file(scratch_path("stand-ins").text, stand_ins);
    return shell(
        "bash -euo pipefail -c 'PATH=; apt-get() { :; }; grep() { read -r s; [[ $s == $2 ]]; };"
        "env() { echo \"env $*\"; }; id() { echo 1000; };"
        "dpkg-query() { [[ $3 == cmake ]] && echo config-files || echo installed; };"
        ". ./stand-ins; . \"$0\"; need_packages build' '%s/tools/packages.sh'",
        SOURCE_DIR);
}

Test(packages, root_installs_only_what_is_missing)
{
    const shell_result result = need_build_packages("id() { echo 0; }");
    cr_expect_eq(result.status, 0);
    cr_expect(strstr(result.output, "--no-install-recommends cmake\n"), "%s", result.output);
    cr_expect_null(strstr(result.output, "sudo"));
}

Test(packages, another_user_is_told_of_sudo)
{
    const shell_result result = need_build_packages("sudo() { echo \"sudo $*\"; }");
    cr_expect(strstr(result.output, "with sudo") && strstr(result.output, "\nsudo env"), "%s",
              result.output);
}

Test(packages, without_sudo_the_command_is_named)
{
    const shell_result result = need_build_packages("");
    cr_expect_eq(result.status, 2);
    cr_expect(strstr(result.output, "apt-get install cmake\n"), "%s", result.output);
}

Test(packages, a_failed_installation_stops_the_script)
{
    cr_expect_eq(need_build_packages("sudo() { return 100; }").status, 2);
}

Test(packages, a_complete_machine_is_left_alone)
{
    const shell_result result = need_build_packages("dpkg-query() { echo installed; }");
    cr_expect(result.status == 0 && result.output[0] == '\0', "%s", result.output);
}
