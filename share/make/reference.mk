# The parts of the man page and the manual that come from the help.

.PHONY: reference

reference: all ## rewrite the options in the man page and the manual from the help
	@for page in share/man/jbua.1 share/doc/options.md; do \
	  share/make/reference.sh $(PROGRAM) $$page >$(BUILD)/page && cp $(BUILD)/page $$page || exit 1; \
	done
