/* BTF's maximum transversal, completed by shortest augmenting paths (the Hungarian method, on a sparse graph).

   Prices u_i and v_j keep each reduced cost, cost_ij - u_i - v_j, at or above zero, and at zero on the matching. So Dijkstra's
   method finds the cheapest way to match one more row, and the matching always has the least cost for the rows that it covers. */
#include <btf.h>
#include "io/interchange/matching.h"

/* In passes over the entries. BTF's search is depth first, and a few patterns take it quadratic time. */
#define BTF_WORK 20

#define UNSEEN  (-1)
#define SETTLED (-2)

typedef struct {
  double   price;    /* v_j */
  double   distance; /* from the row being matched */
  PetscInt parent;   /* the row before it on the path */
  PetscInt place;    /* in the heap, or UNSEEN or SETTLED */
} Column;

typedef struct {
  const Graph *graph;
  PetscInt    *row_of, *column_of;
  double      *row_prices;
  Column      *columns;
  PetscInt    *heap, queued; /* matched columns that are seen and not settled, nearest first */
  PetscInt    *seen, count;  /* the columns to reset after a search */
  PetscInt     goal;         /* the nearest unmatched column so far */
} Search;

PetscErrorCode MatchingStart(const Graph *graph, PetscInt row_of[], PetscInt *matched)
{
  PetscInt *work;
  double    done;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(5 * (size_t)graph->n, &work));
  /* BTF takes compressed columns, so it sees the transpose. */
#if PetscDefined(USE_64BIT_INDICES)
  *matched =
      btf_l_maxtrans(graph->n, graph->n, (void *)graph->starts, (void *)graph->columns, BTF_WORK, &done, (void *)row_of, (void *)work);
#else
  *matched = btf_maxtrans(graph->n, graph->n, graph->starts, graph->columns, BTF_WORK, &done, row_of, work);
#endif
  PetscCall(PetscFree(work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double DistanceAt(const Search *search, PetscInt place)
{
  return search->columns[search->heap[place]].distance;
}

static void Place(Search *search, PetscInt j, PetscInt place)
{
  search->heap[place]      = j;
  search->columns[j].place = place;
}

static void Raise(Search *search, PetscInt j)
{
  PetscInt place = search->columns[j].place == UNSEEN ? search->queued++ : search->columns[j].place;

  for (; place > 0 && DistanceAt(search, (place - 1) / 2) > search->columns[j].distance; place = (place - 1) / 2) {
    Place(search, search->heap[(place - 1) / 2], place);
  }
  Place(search, j, place);
}

static PetscInt Settle(Search *search)
{
  const PetscInt nearest = search->heap[0], last = search->heap[--search->queued];
  PetscInt       place = 0;

  while (place < search->queued / 2) {
    PetscInt child = 2 * place + 1;

    if (child + 1 < search->queued && DistanceAt(search, child + 1) < DistanceAt(search, child)) child++;
    if (DistanceAt(search, child) >= search->columns[last].distance) break;
    Place(search, search->heap[child], place);
    place = child;
  }
  Place(search, last, place);
  search->columns[nearest].place = SETTLED;
  return nearest;
}

static double GoalDistance(const Search *search)
{
  return search->goal == UNMATCHED ? HUGE_VAL : search->columns[search->goal].distance;
}

/* Offers the columns of row i, which lies at the given distance, a path through it. */
static void Relax(Search *search, PetscInt i, double distance)
{
  const Graph *graph = search->graph;

  for (PetscInt k = graph->starts[i]; k < graph->starts[i + 1]; k++) {
    const PetscInt j       = graph->columns[k];
    Column        *column  = &search->columns[j];
    const double   through = distance + (graph->costs[k] - search->row_prices[i] - column->price);

    if (column->place == SETTLED || through >= column->distance || through >= GoalDistance(search)) continue;
    if (column->distance == HUGE_VAL) search->seen[search->count++] = j;
    column->distance = through;
    column->parent   = i;
    if (search->row_of[j] == UNMATCHED) search->goal = j;
    else Raise(search, j);
  }
}

/* Moves the prices so that the path has zero reduced cost, and forgets the search. */
static void Reprice(Search *search, PetscInt root)
{
  const double length = GoalDistance(search);

  search->row_prices[root] += length;
  for (PetscInt k = 0; k < search->count; k++) {
    Column *column = &search->columns[search->seen[k]];

    if (column->place == SETTLED) {
      column->price -= length - column->distance;
      search->row_prices[search->row_of[search->seen[k]]] += length - column->distance;
    }
    column->distance = HUGE_VAL;
    column->place    = UNSEEN;
  }
}

/* Matches the row, or fails having seen every column that the rows it can displace have. */
static PetscBool Augment(Search *search, PetscInt root)
{
  search->queued = search->count = 0;
  search->goal                   = UNMATCHED;
  Relax(search, root, 0);
  while (search->queued && DistanceAt(search, 0) < GoalDistance(search)) {
    const PetscInt j = Settle(search);

    Relax(search, search->row_of[j], search->columns[j].distance);
  }
  if (search->goal == UNMATCHED) return PETSC_FALSE;
  Reprice(search, root);
  for (PetscInt j = search->goal; j != UNMATCHED;) {
    const PetscInt i = search->columns[j].parent, released = search->column_of[i];

    search->row_of[j]    = i;
    search->column_of[i] = j;
    j                    = released;
  }
  return PETSC_TRUE;
}

/* u = 0, and v_j is the least cost in column j. */
static void Begin(Search *search)
{
  const Graph *graph = search->graph;

  for (PetscInt j = 0; j < graph->n; j++) {
    search->columns[j]    = (Column){.price = HUGE_VAL, .distance = HUGE_VAL, .place = UNSEEN};
    search->row_prices[j] = 0;
    search->column_of[j]  = UNMATCHED;
  }
  for (PetscInt j = 0; j < graph->n; j++) {
    if (search->row_of[j] != UNMATCHED) search->column_of[search->row_of[j]] = j;
  }
  for (PetscInt k = 0; k < graph->starts[graph->n]; k++) {
    Column *column = &search->columns[graph->columns[k]];

    column->price = fmin(column->price, graph->costs[k]);
  }
}

PetscErrorCode MatchingComplete(const Graph *graph, PetscInt row_of[], Deficiency *deficiency)
{
  const PetscInt n      = graph->n;
  Search         search = {.graph = graph, .row_of = row_of};

  PetscFunctionBegin;
  *deficiency = (Deficiency){0};
  PetscCall(PetscMalloc5(n, &search.column_of, n, &search.row_prices, n, &search.columns, n, &search.heap, n, &search.seen));
  Begin(&search);
  for (PetscInt i = 0; i < n && !deficiency->rows; i++) {
    if (search.column_of[i] == UNMATCHED && !Augment(&search, i)) *deficiency = (Deficiency){search.count + 1, i};
  }
  PetscCall(PetscFree5(search.column_of, search.row_prices, search.columns, search.heap, search.seen));
  PetscFunctionReturn(PETSC_SUCCESS);
}
