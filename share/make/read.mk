# The reading benchmark.

.PHONY: bench-read

$(BUILD)/tests/bench/read: LDLIBS += -lcholmod

bench-read: $(BUILD)/tests/bench/read ## time the reader against CHOLMOD's on files of 50 and 500 MB, or of megabytes="..."
	@BUILD=$(BUILD) tests/bench/read.sh $(megabytes)
