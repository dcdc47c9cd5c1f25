/* Grows aggregates of nodes breadth-first, on this rank, along links that are strong at both of their ends. So an aggregate follows an
   anisotropy, and stops at a jump in the coefficient. */
#include "cycle/coarse/coarseimpl.h"

enum {
  FREE     = -1,
  QUEUED   = -2,
  LEFT_OUT = -3
};

typedef struct {
  JBUALinks links;
  PetscInt  most_steps, most_nodes;
  PetscInt  count, *aggregate; /* of each node, or one of the above */
  PetscInt *queue;             /* the nodes that one aggregate has reached */
} Growth;

static int CompareNodes(const void *a, const void *b)
{
  return (*(const PetscInt *)a > *(const PetscInt *)b) - (*(const PetscInt *)a < *(const PetscInt *)b);
}

/* Has the node a link to the growing aggregate, whose members are among the first nodes of the queue? Each aggregate near a hub reaches
   it, and none may read all of its links to find that out. */
static PetscBool HubIsAttached(const Growth *growth, PetscInt hub, PetscInt reached)
{
  const PetscInt *links = growth->links.link + growth->links.start[hub];
  const size_t    count = (size_t)(growth->links.start[hub + 1] - growth->links.start[hub]);

  for (const PetscInt *node = growth->queue; node < growth->queue + reached; node++)
    if (growth->aggregate[*node] == growth->count && bsearch(node, links, count, sizeof(PetscInt), CompareNodes)) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Grows the next aggregate from the seed. One that is hemmed in while it is still a crumb joins a neighbour. A patient seed that
   finds no company waits for its links to be taken, as the leaves of a hub must. */
static void Grow(Growth *growth, PetscInt seed, PetscBool patient)
{
  const PetscInt id = growth->count, *start = growth->links.start, *links = growth->links.link;
  PetscInt      *aggregate = growth->aggregate, *queue = growth->queue;
  PetscInt       head = 0, tail = 1, level_end = 1, steps = 0, size = 0, neighbour = -1;

  for (queue[0] = seed; head < tail && size < growth->most_nodes; head++) {
    if (head == level_end) steps++, level_end = tail;
    if (steps > growth->most_steps) break;

    const PetscInt node = queue[head], end = start[node + 1], tail_before = tail;
    PetscInt       attached = size == 0, highest = -1;

    __builtin_prefetch(links + start[queue[PetscMin(head + 2, tail - 1)]]);
    aggregate[node] = QUEUED;
    if (!attached && end - start[node] > PetscMax(JBUA_LONG_ROW, head) && !HubIsAttached(growth, node, head)) continue;
    for (PetscInt k = start[node]; k < end; k++) {
      const PetscInt link = links[k], state = aggregate[link], is_free = state == FREE, other = state | -(state == id);

      attached |= state == id;
      highest         = PetscMax(highest, other);
      queue[tail]     = link;
      aggregate[link] = state + is_free * (QUEUED - FREE);
      tail += is_free;
    }
    if (attached) {
      aggregate[node] = id;
      neighbour       = highest >= 0 ? highest : neighbour;
      size++;
    } else
      while (tail > tail_before) aggregate[queue[--tail]] = FREE;
  }

  const PetscBool crumb = (PetscBool)(head == tail && 4 * size < growth->most_nodes && 2 * steps <= growth->most_steps && neighbour >= 0);
  const PetscBool waits = (PetscBool)(patient && size == 1 && tail > 1 && !crumb);
  const PetscInt  final = crumb ? neighbour : waits ? FREE : id;

  for (PetscInt k = 0; k < tail; k++) aggregate[queue[k]] = aggregate[queue[k]] == QUEUED ? FREE : final;
  if (!crumb && !waits) growth->count++;
}

/* Given modes make one group of an aggregate, and constants one of each of its components. */
static void AssignGroups(const Growth *growth, JBUAModes modes, JBUATransfer *P)
{
  const PetscInt split = modes.given ? 1 : modes.block;

  P->groups = growth->count * split;
  for (PetscInt i = 0, node = 0; node < growth->links.nodes; node++)
    for (PetscInt component = 0; component < modes.block; component++, i++)
      P->group[i] = growth->links.left_out[i] ? P->groups : growth->aggregate[node] * split + (modes.given ? 0 : component);
}

/* A node whose strong links all lead to other ranks stays alone. The coarse system is moved so that it finds them on the next level. */
PetscErrorCode JBUAAggregate(Mat A, JBUAModes modes, PetscInt steps, PetscInt nodes, JBUATransfer *P, PetscInt *aggregates)
{
  Growth    growth = {.most_steps = steps, .most_nodes = nodes};
  JBUAPages pages;

  PetscFunctionBegin;
  PetscCall(JBUALinksCreate(A, modes, &growth.links));

  const PetscInt count = growth.links.nodes;

  PetscCall(PetscMalloc1(count * modes.block + 1, &P->group));
  PetscCall(JBUAPagesAllocate((2 * (size_t)count + 1) * sizeof(PetscInt), &pages));
  growth.aggregate = pages.memory;
  growth.queue     = growth.aggregate + count;
  for (PetscInt node = 0; node < count; node++) {
    growth.aggregate[node] = LEFT_OUT;
    for (PetscInt i = node * modes.block; i < (node + 1) * modes.block; i++)
      if (!growth.links.left_out[i]) growth.aggregate[node] = FREE;
  }
  for (int pass = 0; pass < 2; pass++)
    for (PetscInt node = 0; node < count; node++)
      if (growth.aggregate[node] == FREE) Grow(&growth, node, (PetscBool)(pass == 0));
  AssignGroups(&growth, modes, P);
  *aggregates = growth.count;
  PetscCall(JBUAPagesFree(pages));
  PetscCall(JBUALinksDestroy(&growth.links));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMembersCreate(const JBUATransfer *P, PetscInt rows, JBUAMembers *members)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc1(P->groups + 3, &members->start));
  PetscCall(JBUAPagesAllocate((size_t)rows * sizeof(PetscInt), &members->pages));
  members->row = members->pages.memory;
  for (PetscInt i = 0; i < rows; i++) members->start[P->group[i] + 2]++;
  for (PetscInt g = 0; g < P->groups; g++) members->start[g + 2] += members->start[g + 1];
  for (PetscInt i = 0; i < rows; i++) members->row[members->start[P->group[i] + 1]++] = i;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMembersDestroy(JBUAMembers *members)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(members->start));
  PetscCall(JBUAPagesFree(members->pages));
  PetscFunctionReturn(PETSC_SUCCESS);
}
