.PHONY: bench-spectrum

bench-spectrum: all ## time the curve of the spectral radius, and the theorem checks on a long solve
	@BUILD=$(BUILD) tests/bench/spectrum.sh
