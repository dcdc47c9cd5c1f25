# jbua: `make` builds the plugin and the program; `make help` lists the rest.

BUILD ?= build
OPT   ?= -O2 -g

# PETSc and SLEPc come from PETSC_DIR, PETSC_ARCH and SLEPC_DIR when these are set, else from pkg-config's own path.
PC_PATH    := $(if $(PETSC_DIR),$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(PETSC_DIR)/lib/pkgconfig:)
PC_PATH    := $(PC_PATH)$(if $(SLEPC_DIR),$(SLEPC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(SLEPC_DIR)/lib/pkgconfig:)$(PKG_CONFIG_PATH)
pkg-config  = $(shell PKG_CONFIG_PATH='$(PC_PATH)' pkg-config $(1) 2>/dev/null)

ifeq ($(origin CC),default)
  CC := $(or $(call pkg-config,--variable=ccompiler PETSc),mpicc)
endif
PETSC_CFLAGS := $(patsubst -I%,-isystem %,$(call pkg-config,--cflags SLEPc PETSc))
PETSC_LIBS   := $(call pkg-config,--libs SLEPc PETSc)
PETSC_LIBS   += $(patsubst -L%,-Xlinker -rpath -Xlinker %,$(filter -L%,$(PETSC_LIBS))) -lm
CLI_CFLAGS   := -isystem /usr/include/suitesparse $(call pkg-config,--cflags libarchive)
CLI_LIBS     := $(call pkg-config,--libs libarchive) -lbtf

SANITIZERS  := $(if $(SANITIZE),-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
ALL_CPPFLAGS = -Iinclude -Isrc $(PETSC_CFLAGS) $(CLI_CFLAGS) $(CPPFLAGS)
ALL_CFLAGS   = -std=gnu11 -fPIC -fvisibility=hidden -Wall -Wextra $(if $(WERROR),-Werror) $(OPT) $(SANITIZERS) $(CFLAGS)
ALL_LDFLAGS  = -Wl,--as-needed $(SANITIZERS) $(LDFLAGS)

objects  = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(addsuffix /*.c,$(1))))
LIB_OBJ := $(call objects,src/ksp src/evolve src/kernel src/spectrum)
CLI_OBJ := $(call objects,src/io src/cli src/cli/*)
TESTS   := $(patsubst %.c,$(BUILD)/%,$(filter-out tests/support/% tests/fuzz/% tests/bench/%,$(wildcard tests/*/*.c)))

LIBRARY := $(BUILD)/lib/libjbua.so
PROGRAM := $(BUILD)/bin/jbua

.PHONY: all test clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(LIBRARY) $(PROGRAM)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D) && echo "  CC $<"
	@$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(LIBRARY): $(LIB_OBJ)
	@mkdir -p $(@D) && echo "  LD $@"
	@$(CC) -shared $(ALL_LDFLAGS) $^ $(PETSC_LIBS) -o $@

$(PROGRAM): $(CLI_OBJ) $(LIBRARY)
	@mkdir -p $(@D) && echo "  LD $@"
	@$(CC) $(ALL_LDFLAGS) $(CLI_OBJ) -L$(BUILD)/lib -Wl,-rpath,'$$ORIGIN/../lib' -ljbua $(PETSC_LIBS) $(CLI_LIBS) -o $@

# Tests link the objects themselves, so that they can reach what the library does not export.
$(BUILD)/obj/internal.a: $(LIB_OBJ) $(filter-out %/main.o,$(CLI_OBJ)) $(call objects,tests/support)
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/obj/tests/%.o: ALL_CPPFLAGS += -Itests
$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(BUILD)/obj/internal.a
	@mkdir -p $(@D)
	@$(CC) $(ALL_LDFLAGS) $^ $(PETSC_LIBS) $(CLI_LIBS) -llapack -lblas -o $@

test: all $(TESTS)
	@BUILD=$(BUILD) tests/run $(search)

-include share/make/*.mk

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
