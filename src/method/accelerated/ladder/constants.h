/* Every constant by which the ledger measures and the ladder decides. cost.c has the weights of the model. */
#pragma once

/* The ledger */
#define JBUA_REVIEW_GROWTH      1.2  /* from one review of a turn to the next: a forecast is no better than that */
#define JBUA_FEWEST_GENERATIONS 8    /* that measure a turn: the first ones remove the rough part of any residual */
#define JBUA_TURN_SHARE         0.25 /* of all that is spent, which measures a turn: it bounds what restarts waste */
#define JBUA_PATIENCE           16   /* the gain that sweeps would have made on a square mesh, before their plateau counts as a stall */
#define JBUA_TREND              3    /* the power of its last fall by which the promise of the Ritz values will fall yet */
#define JBUA_OVERRUN            1.5  /* a solve is like the last until it has cost so many times as much */
#define JBUA_TELLING_GAIN       3    /* a solve that gains less says nothing of the next */
#define JBUA_FADING             1.1  /* of a rung's ill repute with each set of values, so that a rescue is not for life */
#define JBUA_LAG_BLAME          0.25 /* of a loss that the drift does not explain, which a lagged set-up bears: loads differ too */
#define JBUA_LEAST_GAIN         0.2  /* with which a turn around a coarse space is credited, so that its forecast is finite */
#define JBUA_NO_GAIN            1e-6 /* so little is rounding */

/* The ladder */
#define JBUA_RENT            3    /* on a plateau, so many times what is spent is taken to remain */
#define JBUA_CAUTION         1.25 /* the factor by which a change must promise to win, since it costs the search directions */
#define JBUA_DOUBT           2    /* times what is spent, which a way down or sideways must save as well: it seldom does better */
#define JBUA_PACKED_OPENING  3e5  /* the cost, times a rank's rows, before a first schedule: a few times the calls that pack */
#define JBUA_COARSE_OPENING  1e7  /* the cost, times all rows, before a first coarse space, which often fails on a small irregular system */
#define JBUA_UNBALANCED      10   /* times as long is that opening if nothing shows the constants to be near-null */
#define JBUA_OVERSHOOT       1.5  /* the generations that a schedule wastes, at the start and past the tolerance */
#define JBUA_LONGEST_FUSED   16   /* sweeps: beside more, a product in full precision costs less than the rounding would */
#define JBUA_EASY_GAIN       0.1  /* of a sweep: below it there are low modes, which single precision disturbs without a coarse space */
#define JBUA_SADDLE_SLOWNESS 1000 /* times the sweeps of a square mesh, which a saddle point is expected to need */
#define JBUA_CACHED_ENTRIES  5e5  /* single precision slows GMRES and IDR down, which only a larger matrix repays */
#define JBUA_IDLE_REVIEWS    6    /* without gain are stagnation: two turns of each recurrence, or one three times as long */

/* The factor of ordered sweeps */
#define JBUA_FIRST_STEP      0.12 /* the first guess is seldom further from the best */
#define JBUA_LEAST_STEP      0.04 /* less changes the pace by less than another load does */
#define JBUA_LEAST_FACTOR    0.4
#define JBUA_GREATEST_FACTOR 1.85
#define JBUA_STRETCH         60 /* generations that measure a factor, beside which a restart costs little */
#define JBUA_STRETCH_GAIN    1  /* a stretch that gains less is on a plateau, and goes on */
