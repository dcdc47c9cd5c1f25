# Tests on what a plain `make test` does not install: frameworks, and another processor.

.PHONY: test-frameworks test-arm

test-frameworks: ## check jbua against LU in Debian's FEniCSx and GetDP, which it installs
	@$(PACKAGES) install build test frameworks
	@$(MAKE) $(AGAIN) all
	@BUILD=$(BUILD) TEST_FRAMEWORKS=1 tests/run ^frameworks/

test-arm: ## cross-compile for aarch64 and run tests under qemu-user, or with search=REGEX others; installs both
	@$(PACKAGES) install build test arm
	@BUILD=$(BUILD)/arm MAKE='$(MAKE) $(AGAIN)' share/make/arm.sh '$(value search)'
