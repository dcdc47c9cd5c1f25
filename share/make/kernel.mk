# The kernels mark their vector loops with "omp simd". This flag honours the mark and brings in neither threads nor a runtime.
$(BUILD)/obj/src/kernel/%.o: ALL_CFLAGS += -fopenmp-simd
