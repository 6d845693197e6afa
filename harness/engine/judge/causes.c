#include "harness/engine/judge/causes.h"

void cv_find_causes(cv_run *run, const cv_catalogue *catalogue)
{
    (void)run; (void)catalogue;
}
