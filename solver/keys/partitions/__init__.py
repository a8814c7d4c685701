"""Keys that hold a labelling, the number of finished components, and a partition into the others.

Take the spanning trees of a graph, and a bag with the vertices u, v and w. The left table has an
entry whose edges connect u to v, written uv|w. The right table has an entry u|vw.

`roles` reads off each label whether its vertex is in the subgraph. Here all three are, and can take
more edges, so they are *open*. In a Hamiltonian cycle, a vertex with two edges would be
*saturated*, and would leave the partition at once.

`layout` gives u, v and w the *slots* 0, 1 and 2. A slot's field holds the slot XOR the least slot
of its component, so a vertex that is alone has 0. The fields lie above the labels and the counter:

               w     v     u     finished   labels
    uv|w    | 0 0 | 0 1 | 0 0 |     0     |  ...  |      1 XOR 0 = 1
    u|vw    | 1 1 | 0 0 | 0 0 |     0     |  ...  |      2 XOR 1 = 3
    uvw     | 1 0 | 0 1 | 0 0 |     0     |  ...  |      2 XOR 0 = 2

`components` unites the two entries into uvw. Uniting uv|w with itself would close a cycle, which a
tree may not have. It also removes forgotten vertices. Without w, uvw becomes uv. But in uv|w, w is
alone, so removing it finishes a component.

`refining` takes the pairs whose labels fit, applies both operations, and drops the pairs that
cannot be completed. One is uv|w without w: a tree has one component, and u and v would be in
another. `pairing` runs this for one large step, and `circuits` for many tiny steps.

`representatives` prunes, if only an optimum is wanted. Whatever connects uw|v also connects uv|w or
u|vw. So if it costs the most of the three, it can go.

`forced_links` rewrites the network first, if one best tree is wanted. Some best tree has the
cheapest edge, so no entry needs to go without it.

`estimates` tells the planner what to expect: three open vertices have five partitions. `keys` puts
all of this behind the interface `Keys`.
"""
