/* Look-ups in a search tree whose nodes come from malloc. */
#include "workload.h"

enum { NODES = 200000 };

struct node {
    uint64_t key;
    struct node *left, *right;
};

static struct node **find(struct node **link, uint64_t key)
{
    while (*link && (*link)->key != key)
        link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    return link;
}

static void free_tree(struct node *node)
{
    if (!node)
        return;
    free_tree(node->left);
    free_tree(node->right);
    free(node);
}

int main(void)
{
    struct node *root = NULL;
    for (uint64_t i = 0; i < NODES; i++) {
        struct node **link = find(&root, scramble(i));
        *link = calloc(1, sizeof **link);
        if (*link)
            (*link)->key = scramble(i);
    }
    uint64_t found = 0;
    for (uint64_t i = 0; i < UINT64_C(1000000) * SCALE; i++)
        found += *find(&root, scramble(scramble(i) % (UINT64_C(2) * NODES))) != NULL;
    printf("%" PRIu64 "\n", found);
    free_tree(root);
    return 0;
}
