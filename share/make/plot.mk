# Each gnuplot script share/plot/NAME.gp becomes the string plot_NAME in the program, which so needs no files at run time.

PLOT_SCRIPTS := $(wildcard share/plot/*.gp)
PLOT_OBJ     := $(BUILD)/obj/plot-scripts.o
CLI_OBJ      += $(PLOT_OBJ)

$(PROGRAM) $(BUILD)/obj/internal.a: $(PLOT_OBJ)

$(BUILD)/obj/plot-scripts.c: $(PLOT_SCRIPTS) share/make/plot.mk
	@mkdir -p $(@D) && for script in $(PLOT_SCRIPTS); do \
	  echo "const char plot_$$(basename $$script .gp)[] ="; \
	  LC_ALL=C sed -e 's/[\\"]/\\&/g' -e 's/.*/  "&\\n"/' $$script; \
	  echo ";"; \
	done >$@

$(PLOT_OBJ): $(BUILD)/obj/plot-scripts.c
	@$(CC) $(ALL_CFLAGS) -c $< -o $@
