#include "harness/bus/ranking.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/base/units.h"

static void play(cv_rank *tree, size_t match)
{
    const cv_rank *left = &tree[2 * match];
    tree[match] = left[left[1].key < left[0].key];
}

void cv_ranking_reserve(cv_ranking *ranking, size_t count)
{
    const cv_ranking old = *ranking;
    size_t leaves = 1;
    while (leaves < count) {
        leaves *= 2;
    }
    if (leaves <= old.leaves) {
        return;
    }
    *ranking = (cv_ranking){cv_alloc(2 * leaves, sizeof(cv_rank)), leaves};
    for (size_t i = 0; i < leaves; i++) {
        ranking->tree[leaves + i] =
            i < old.leaves ? old.tree[old.leaves + i] : (cv_rank){CV_UNRANKED, i};
    }
    for (size_t match = leaves - 1; match > 0; match--) {
        play(ranking->tree, match);
    }
    free(old.tree);
}

void cv_ranking_free(cv_ranking *ranking)
{
    free(ranking->tree);
    *ranking = (cv_ranking){0};
}

void cv_ranking_set(cv_ranking *ranking, size_t entrant, uint64_t key)
{
    const size_t leaf = ranking->leaves + entrant;
    if (ranking->tree[leaf].key == key) {
        return;
    }
    ranking->tree[leaf].key = key;
    for (size_t match = leaf / 2; match > 0; match /= 2) {
        play(ranking->tree, match);
    }
}

uint64_t cv_ranking_second_key(const cv_ranking *ranking)
{
    uint64_t key = CV_UNRANKED;
    for (size_t at = ranking->leaves + cv_ranking_first(ranking).entrant; at > 1; at /= 2) {
        key = cv_min(key, ranking->tree[at ^ 1U].key);
    }
    return key;
}
