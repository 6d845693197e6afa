#include "harness/target/built_in.h"

#include "harness/bus/mount.h"

void cv_built_in_free(cv_built_in *built_in)
{
    if (built_in->state != NULL) {
        built_in->table->release(built_in->state);
    }
    *built_in = (cv_built_in){0};
}

static uint8_t node_at(const cv_built_in *built_in, size_t position, cv_node *node)
{
    return position == 0 ? built_in->node_id
                         : built_in->table->virtual_node_at(built_in->state, position - 1, node);
}

uint8_t cv_built_in_node_id_at(const cv_built_in *built_in, size_t position)
{
    return node_at(built_in, position, &(cv_node){0});
}

char *cv_built_in_nodes_text(const cv_built_in *built_in)
{
    cv_text text = {0};
    cv_text_printf(&text, "node %u", built_in->node_id);
    for (size_t at = 1; cv_built_in_node_id_at(built_in, at) != 0; at++) {
        cv_text_printf(&text, "%s %u", at == 1 ? " and the virtual" : ",",
                       cv_built_in_node_id_at(built_in, at));
    }
    return text.data;
}

char *cv_built_in_describe(const cv_built_in *built_in, size_t position)
{
    cv_node node = built_in->node;
    node_at(built_in, position, &node);
    return cv_node_describe(&node);
}
