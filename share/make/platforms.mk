# Tests on what a plain `make test` does not install: frameworks, another processor, and the newest PETSc.

.PHONY: test-frameworks test-arm test-conda

test-frameworks: ## check jbua against LU in Debian's FEniCSx and GetDP, which it installs
	@$(PACKAGES) install build test frameworks
	@$(MAKE) $(AGAIN) all
	@BUILD=$(BUILD) TEST_FRAMEWORKS=1 tests/run ^frameworks/

test-arm: ## cross-compile for aarch64 and run tests under qemu-user, or with search=REGEX others; installs both
	@$(PACKAGES) install build test arm
	@BUILD=$(BUILD)/arm MAKE='$(MAKE) $(AGAIN)' share/make/arm.sh '$(value search)'

test-conda: ## run the tests, or with search=REGEX some, on conda-forge's PETSc 3.26, which micromamba installs in the build folder
	@$(PACKAGES) install build test
	@BUILD=$(BUILD)/conda MAKE='$(MAKE) $(AGAIN)' share/make/conda.sh 3.26 '$(value search)'
