# The solver's benchmarks.

.PHONY: bench

bench: ## print the figures of the manual's performance page, or with tables="..." some; takes about half an hour
	@$(PACKAGES) install build test
	@$(MAKE) $(AGAIN) all $(addprefix $(BUILD)/tests/bench/,generation smoother probe sweep memory)
	@BUILD=$(BUILD) tests/bench/figures.sh $(tables)
	@$(if $(tables),true,$(MAKE) --no-print-directory -j1 bench-spectrum bench-read)
