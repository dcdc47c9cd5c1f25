# libFuzzer on the readers, under ASan and UBSan. Needs clang and its runtime (Debian: clang, libclang-rt-dev).

FUZZ_CC ?= clang
seconds ?= 60

FUZZ       := $(BUILD)/fuzz
FUZZ_FLAGS := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ_OBJ   := $(patsubst %.c,$(BUILD)/obj/fuzz/%.o,tests/fuzz/reader.c $(addprefix src/io/,entries.c fault.c limits.c reader.c) \
                $(filter-out %/write.c %/funnel.c %/output.c,$(call sources,src/io/formats src/io/streams)))

.PHONY: fuzz

# A small buffer, so that short inputs cross its end.
$(BUILD)/obj/fuzz/%.o: %.c $(CONFIG)
	@mkdir -p $(@D) && echo "  CC $< (fuzz)"
	@$(FUZZ_CC) -std=gnu11 $(ALL_CPPFLAGS) $(filter -I%,$(MPI_FLAGS)) '-DSTREAM_CAPACITY=((size_t)512)' $(FUZZ_FLAGS) -fsanitize=fuzzer-no-link \
	  -MMD -MP -c $< -o $@

$(FUZZ)/reader: $(FUZZ_OBJ)
	@mkdir -p $(@D) && echo "  LD $@"
	@$(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer -Wl,--as-needed $^ $(PETSC_LIBS) $(filter-out -I%,$(MPI_FLAGS)) $(CLI_LIBS) -o $@

fuzz: $(FUZZ)/reader all ## fuzz the readers for a minute, or for seconds=N; needs clang, and SciPy for the seeds
	@BUILD=$(BUILD) tests/fuzz/seed.sh $(FUZZ)/corpus
	$(FUZZ)/reader $(FUZZ)/corpus -dict=tests/fuzz/reader.dict -max_total_time=$(seconds) -max_len=4096 -timeout=20 \
	  -artifact_prefix=$(FUZZ)/ -print_final_stats=1 -verbosity=0
