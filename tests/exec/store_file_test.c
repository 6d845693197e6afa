#include <criterion/criterion.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "coupler/stack/store.h"
#include "harness/base/file.h"
#include "harness/target/kinds/store_file.h"
#include "tests/support/expect.h"
#include "tools/common/environment.h"

static cpl_store_image image;

/* A sound image of the device "A", whose size and bytes follow from `mark`. */
static size_t make_image(uint8_t mark)
{
    uint8_t blob[12000];
    memset(blob, mark, sizeof blob);
    cpl_store_begin(&image);
    cpl_store_append(&image,
                     &(cpl_record){CPL_RECORD_MODEL, .size = 1, .bytes = (const uint8_t *)"A"});
    cpl_store_append(&image,
                     &(cpl_record){CPL_RECORD_BLOB, .size = sizeof blob - mark, .bytes = blob});
    return cpl_store_seal(&image);
}

/* Opens the file as the device "A" would, and stores the image's first `size` bytes. */
static bool store(const char *name, size_t size)
{
    const test_path path = scratch_path(name);
    cv_store_file file;
    cv_error error;
    bool stored = cv_store_file_open(&file, path.text, true, &cv_standard_environment, &error) &&
                  cv_store_file_check(&file, "A", &error);
    const cv_storage storage = cv_store_file_storage(&file);
    stored = stored && storage.keep(storage.context, image.bytes, size);
    cv_store_file_close(&file);
    return stored;
}

static cpl_store_status status_of(const char *name)
{
    cv_text bytes = {0};
    cv_error error;
    cr_assert(cv_file_read(scratch_path(name).text, CPL_STORE_CAPACITY, &bytes, &error));
    const cpl_store_status status = cpl_store_examine(bytes.data, bytes.length, "A");
    cv_text_free(&bytes);
    return status;
}

Test(store_file, a_kill_during_stores_leaves_a_whole_file)
{
    cr_assert(store("file", make_image(0)));
    for (useconds_t round = 0; round < 60; round++) {
        const pid_t storer = fork();
        for (uint8_t mark = 1; storer == 0; mark++) {
            if (!store("file", make_image(mark))) {
                _exit(1);
            }
        }
        usleep(1000 + round * 97);
        int status = 0;
        cr_assert(storer > 0 && kill(storer, SIGKILL) == 0 &&
                  waitpid(storer, &status, 0) == storer);
        cr_assert(WIFSIGNALED(status));
        cr_assert_eq(status_of("file"), CPL_STORE_VALID);
    }
}

Test(store_file, links_and_permissions_are_kept)
{
    shell("mkdir d; ln -s real d/link; ln -s d/link file");
    cr_assert(store("file", make_image(1)));
    shell("chmod 640 d/real");
    cr_assert(store("file", make_image(2)));
    cr_expect_str_eq(shell("stat -c '%%a %%F' file d/link d/real; ls -A d").output,
                     "777 symbolic link\n777 symbolic link\n640 regular file\nlink\nreal\n");
    cr_expect_eq(status_of("d/real"), CPL_STORE_VALID);
}

Test(store_file, every_damaged_file_is_kept)
{
    write_file(scratch_path("file").text, "CV");
    cr_assert(store("file", make_image(1)));
    write_file(scratch_path("file").text, "CVNW and the rest");
    cr_assert(store("file", make_image(1)));
    cr_expect_str_eq(read_file(scratch_path("file.damaged").text), "CV");
    cr_expect_str_eq(read_file(scratch_path("file.damaged.2").text), "CVNW and the rest");
    cr_expect_eq(status_of("file"), CPL_STORE_VALID);
}

Test(store_file, what_is_not_the_nodes_own_is_refused_untouched)
{
    cr_assert(store("other", make_image(1)));
    cpl_store_begin(&image);
    image.bytes[4]++;
    cr_assert(store("newer", cpl_store_seal(&image)));
    write_file(scratch_path("notes").text, "[DeviceInfo]\n");
    const char *before = shell("cksum *").output;
    expect_outcome(shell("covet exec --store other -- true"), 2, "another model");
    expect_outcome(shell("covet exec --store newer -- true"), 2, "newer covet");
    expect_outcome(shell("covet exec --store notes -- true"), 2, "not a store file");
    expect_outcome(shell("covet exec --store . -- true"), 2, "not a regular file");
    cr_expect_str_eq(shell("cksum *").output, before);
    expect_outcome(shell("covet run --store absent"), 2, "cannot read absent");
}

Test(store_file, one_that_is_only_started_from_takes_no_stores)
{
    cr_assert(store("file", make_image(1)));
    const test_path path = scratch_path("file");
    cv_store_file file;
    cv_error error;
    cr_assert(cv_store_file_open(&file, path.text, false, &cv_standard_environment, &error));
    const cv_storage storage = cv_store_file_storage(&file);
    cr_expect(storage.size == make_image(1) && storage.keep == NULL);
    cv_store_file_close(&file);
}
