/* The ladder: a pure function from the ledger and the traits to a plan. */
#pragma once

#include "method/accelerated/ladder/ledger.h"

/* The restart of GMRES, and so also the most sweeps whose factors it can give. */
#define JBUA_GMRES_STEPS 30

/* The plan to go on with, which may be the ledger's own. Its rung is JBUA_RUNGS if nothing is left to try. With bound false the ledger's
   plan has no advantage over the others, as at the start of a solve or after a fault. */
JBUAPlan JBUADecide(const JBUALedger *ledger, const JBUATraits *traits, PetscBool bound);

/* What the rest of the solve would cost with that plan, once it is set up. */
PetscReal JBUAForetell(const JBUALedger *ledger, const JBUATraits *traits, JBUAPlan plan);
