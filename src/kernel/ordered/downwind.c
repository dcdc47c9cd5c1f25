/* A downwind order: a topological sort of the one-way links (Kahn, 1962), which cuts them where they form a circle.

   When no node is free, one is taken before its turn. The one that has waited longest extends a single cut across closed streamlines. The
   one with the least inflow left suits the many short circles of a 3-D mesh. Both rules are tried, and the lighter cut wins. */
#include "kernel/ordered/tilereader.h"

enum {
  GRADES = 16 /* of the inflow that is left, under the second rule */
};

static const float  one_way   = 2;     /* times the link in the other direction */
static const double light_cut = 0.005; /* of the inflow, at which the first rule is good enough */

typedef struct {
  int32_t node;
  float   weight;
} Link;

typedef struct {
  int32_t nodes, *start;
  Link   *link;
} Graph;

typedef struct {
  int32_t links, grade; /* that have yet to come; and its queue, or −1 once it is numbered */
  float   inflow;       /* their share */
} Waiting;

/* A queue for each grade. A node that moves to a lower one leaves its old entry behind. */
typedef struct {
  int32_t head[GRADES + 2], tail[GRADES + 2], count;
  struct {
    int32_t node, next;
  } * entry;
} Queues;

/* The weights are rounded to floats, so those of each node are relative to its scale. */
TILE_INLINE void ReadLinks(const JBUACsr *own, int32_t size, Graph *in, double scale[])
{
  int32_t count = 0;

  for (int32_t i = 0; i < in->nodes; i++) {
    const double   diagonal = PetscRealPart(JBUACsrEntry(own, i * size, i * size));
    JBUATile       tile;
    JBUATileReader reader;

    in->start[i] = count;
    scale[i]     = isnormal(diagonal) ? fabs(diagonal) : 1;
    JBUAOpenNode(own, size, i, &reader);
    for (int32_t j = JBUANextTile(&reader, size, tile); j >= 0; j = JBUANextTile(&reader, size, tile)) {
      in->link[count] = (Link){j, (float)(JBUALinkStrength(size, tile, diagonal) / scale[i])};
      count += j != i && in->link[count].weight > 0 && in->link[count].weight < 1e30F;
    }
  }
  in->start[in->nodes] = count;
}

static float WeightOf(const Graph *graph, int32_t i, int32_t j)
{
  int32_t low = graph->start[i], high = graph->start[i + 1];

  while (low < high) {
    const int32_t middle = low + (high - low) / 2;

    if (graph->link[middle].node == j) return graph->link[middle].weight;
    if (graph->link[middle].node < j) low = middle + 1;
    else high = middle;
  }
  return 0;
}

/* Lists for each node those that it feeds one way, with its share of their inflow. */
static PetscErrorCode FindOutflow(const Graph *in, const double scale[], Graph *out)
{
  const int32_t nodes = in->nodes;
  float        *net;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(in->start[nodes], &net));
  PetscCall(PetscCalloc1(nodes + 2, &out->start));
  for (int32_t i = 0; i < nodes; i++) {
    float inflow = 0;

    for (int32_t k = in->start[i]; k < in->start[i + 1]; k++) {
      const Link   link = in->link[k];
      const double back = WeightOf(in, link.node, i) * scale[link.node] / scale[i];

      net[k] = link.weight > one_way * back ? link.weight - (float)back : 0;
      inflow += net[k];
    }
    for (int32_t k = in->start[i]; k < in->start[i + 1] && inflow > 0; k++) {
      net[k] /= inflow;
      out->start[in->link[k].node + 2] += net[k] > 0;
    }
  }
  for (int32_t j = 0; j < nodes; j++) out->start[j + 2] += out->start[j + 1];
  PetscCall(PetscMalloc1(out->start[nodes + 1], &out->link));
  for (int32_t i = 0; i < nodes; i++)
    for (int32_t k = in->start[i]; k < in->start[i + 1]; k++)
      if (net[k] > 0) out->link[out->start[in->link[k].node + 1]++] = (Link){i, net[k]};
  PetscCall(PetscFree(net));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Enqueue(Queues *queues, Waiting waiting[], int32_t node, int32_t grade)
{
  const int32_t k = queues->count++;

  waiting[node].grade   = grade;
  queues->entry[k].node = node;
  queues->entry[k].next = -1;
  if (queues->head[grade] < 0) queues->head[grade] = k;
  else queues->entry[queues->tail[grade]].next = k;
  queues->tail[grade] = k;
}

static int32_t Dequeue(Queues *queues, const Waiting waiting[])
{
  for (int32_t grade = 0;; grade++)
    while (queues->head[grade] >= 0) {
      const int32_t k = queues->head[grade], node = queues->entry[k].node;

      queues->head[grade] = queues->entry[k].next;
      if (waiting[node].grade == grade) return node;
    }
}

/* Grade 0 is for free nodes, and the last for those that no link has reached. With one grade between, the longest wait decides. Returns the
   inflow that is cut. */
static double Sort(const Graph *out, int32_t grades, Queues *queues, Waiting waiting[], int32_t order[])
{
  double cut = 0;

  queues->count = 0;
  for (int32_t grade = 0; grade <= grades + 1; grade++) queues->head[grade] = -1;
  for (int32_t i = 0; i < out->nodes; i++) waiting[i] = (Waiting){.inflow = 1};
  for (int32_t k = 0; k < out->start[out->nodes]; k++) waiting[out->link[k].node].links++;
  for (int32_t i = 0; i < out->nodes; i++) Enqueue(queues, waiting, i, waiting[i].links ? grades + 1 : 0);
  for (int32_t next = 0; next < out->nodes; next++) {
    const int32_t j = order[next] = Dequeue(queues, waiting);

    if (waiting[j].links) cut += waiting[j].inflow;
    waiting[j].grade = -1;
    for (const Link *link = out->link + out->start[j]; link < out->link + out->start[j + 1]; link++) {
      Waiting *fed = waiting + link->node;

      fed->inflow -= link->weight;

      const int32_t grade = --fed->links ? PetscClipInterval(1 + (int32_t)(fed->inflow * (float)grades), 1, grades) : 0;

      if (grade < fed->grade) Enqueue(queues, waiting, link->node, grade);
    }
  }
  return cut;
}

PetscErrorCode JBUAOrderDownwind(const JBUACsr *own, int32_t node, int32_t order[])
{
  const int32_t nodes = (int32_t)own->rows / node;
  Graph         in = {.nodes = nodes}, out = {.nodes = nodes};
  Queues        queues;
  Waiting      *waiting;
  int32_t      *other;
  double       *scale;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(nodes + 1, &in.start, JBUACsrCount(own) + 1, &in.link, nodes, &scale));
  WITH_NODE_SIZE(node, ReadLinks(own, size, &in, scale));
  PetscCall(FindOutflow(&in, scale, &out));
  PetscCall(PetscFree3(in.start, in.link, scale));

  PetscCall(PetscMalloc3((size_t)nodes + out.start[nodes], &queues.entry, nodes, &waiting, nodes, &other));

  const double cut = Sort(&out, 1, &queues, waiting, order);

  if (cut > light_cut * nodes && Sort(&out, GRADES, &queues, waiting, other) < cut) PetscCall(PetscArraycpy(order, other, nodes));
  PetscCall(PetscFree3(queues.entry, waiting, other));
  PetscCall(PetscFree(out.start));
  PetscCall(PetscFree(out.link));
  PetscFunctionReturn(PETSC_SUCCESS);
}
