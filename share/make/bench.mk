# The solver's benchmarks.

.PHONY: bench

# The size of the finite-element systems, and where they are kept. Those that are there already are not made again.
SCALE   ?= 1
SYSTEMS ?= $(BUILD)/systems/$(SCALE)

bench: ## print the figures of the manual's performance page, or with tables="..." some; takes about two hours
	@$(PACKAGES) install build test bench
	@$(MAKE) $(AGAIN) all $(addprefix $(BUILD)/tests/bench/,steps columns formats setup generation smoother probe sweep memory ordered levels)
	@BUILD=$(BUILD) SCALE='$(SCALE)' SYSTEMS='$(SYSTEMS)' tests/bench/figures.sh $(tables)
	@$(if $(tables),true,$(MAKE) --no-print-directory -j1 bench-spectrum bench-read)
