# The linters. clang-tidy is slow, so a file is checked again only once its object has been rebuilt.

.PHONY: lint lint-format lint-layers lint-tidy lint-scripts lint-man format

C_FILES  = $(shell find include src tests examples -name '*.[ch]')
SCRIPTS  = .ci/run tests/run $(shell find share tests -name '*.sh')
TIDIED   = $(patsubst %.c,$(BUILD)/lint/%.tidy,$(filter %.c,$(C_FILES)))

lint: ## run clang-format, clang-tidy, shellcheck, flake8, mypy, man and the check of the layers; first installs missing Debian packages
	@$(PACKAGES) install build lint
	@$(MAKE) $(AGAIN) -k lint-format lint-layers lint-scripts lint-man lint-tidy

lint-format:
	@clang-format --dry-run -Werror $(C_FILES)

lint-layers: $(call objects,src)
	@share/make/layers.sh $^

lint-scripts:
	@shellcheck -x $(SCRIPTS)
	@flake8 --max-line-length 140 examples tests
	@mypy --strict --no-site-packages --ignore-missing-imports --no-warn-return-any --no-error-summary --cache-dir $(BUILD)/lint/mypy examples tests/bench

lint-man:
	@! man --warnings -l share/man/jbua.1 2>&1 >/dev/null | grep .

lint-tidy: $(TIDIED)

$(BUILD)/lint/%.tidy: $(BUILD)/obj/%.o .clang-tidy
	@mkdir -p $(@D) && echo "  TIDY $*.c"
	@clang-tidy --quiet $*.c -- -fno-caret-diagnostics -std=gnu11 -Itests $(ALL_CPPFLAGS) $(patsubst -I%,-isystem %,$(filter -I%,$(MPI_FLAGS))) >$@ 2>&1 || \
	  { cat $@; false; }

format: ## lay out every C file as clang-format does
	@clang-format -i $(C_FILES)
