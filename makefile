# jbua: `make` builds the plugin and the program; `make help` lists the rest.

BUILD  ?= build
OPT    ?= -O2 -g
PREFIX ?= /usr/local

# One spelling for each object, or the dependency files written under another would not apply.
override BUILD := $(patsubst $(CURDIR)/%,%,$(BUILD))

version  = $(shell sed -n 's/^.define JBUA_VERSION_$(1) *//p' include/jbua.h)
MAJOR   := $(call version,MAJOR)
VERSION := $(MAJOR).$(call version,MINOR).$(call version,PATCH)

# PETSc and SLEPc come from PETSC_DIR, PETSC_ARCH and SLEPC_DIR when these are set, else from pkg-config's own path.
PC_PATH    := $(if $(PETSC_DIR),$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(PETSC_DIR)/lib/pkgconfig:)
PC_PATH    := $(if $(SLEPC_DIR),$(SLEPC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(SLEPC_DIR)/lib/pkgconfig:)$(PC_PATH)$(PKG_CONFIG_PATH)
pkg-config  = $(shell PKG_CONFIG_PATH='$(PC_PATH)' pkg-config $(1) 2>/dev/null)

ifeq ($(origin CC),default)
  CC := $(or $(call pkg-config,--variable=ccompiler PETSc),mpicc)
endif
PETSC_CFLAGS := $(call pkg-config,--cflags SLEPc PETSc)
PETSC_LIBS   := $(call pkg-config,--libs SLEPc PETSc)
comma        := ,
PETSC_LIBS   += $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter -L%,$(PETSC_LIBS))) -lm
MPI_FLAGS     = $(filter -%,$(shell $(CC) -show 2>/dev/null))

SUITESPARSE_CFLAGS ?= -I/usr/include/suitesparse
SUITESPARSE_LIBS   ?= -lbtf -lamd
CLI_CFLAGS         := $(SUITESPARSE_CFLAGS) $(call pkg-config,--cflags libarchive zlib)
CLI_LIBS           := $(SUITESPARSE_LIBS) $(call pkg-config,--libs libarchive zlib) -ldl

SANITIZERS  := $(if $(SANITIZE),-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
INSTRUMENTS := $(strip $(SANITIZERS) $(if $(COVERAGE),--coverage))
ALL_CPPFLAGS = -Iinclude -Isrc $(patsubst -I%,-isystem %,$(PETSC_CFLAGS) $(CLI_CFLAGS)) $(CPPFLAGS)
ALL_CFLAGS   = -std=gnu11 -fPIC -fvisibility=hidden -Wall -Wextra $(if $(WERROR),-Werror) $(OPT) $(INSTRUMENTS) $(CFLAGS)
ALL_LDFLAGS  = -Wl,--as-needed $(INSTRUMENTS) $(LDFLAGS)

sources   = $(sort $(shell find $(1) -name '*.c'))
objects   = $(patsubst %.c,$(BUILD)/obj/%.o,$(call sources,$(1)))
programs  = $(patsubst %.c,$(BUILD)/%,$(call sources,$(1)))
CLI_OBJ  := $(call objects,src/io src/cli)
LIB_OBJ  := $(filter-out $(CLI_OBJ),$(call objects,src))
TESTS    := $(filter-out $(call programs,tests/bench tests/fuzz tests/support tests/hosts/programs),$(call programs,tests))
EXAMPLES := $(call programs,examples)

LIBRARY := $(BUILD)/lib/libjbua.so
PROGRAM := $(BUILD)/bin/jbua
CONFIG  := $(BUILD)/config.sh

# Targets that may install packages start make again afterwards, for it to find them, and on every core unless -j says otherwise.
AGAIN    = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
PACKAGES = PKG_CONFIG_PATH='$(PC_PATH)' CC='$(CC)' CPPFLAGS='$(SUITESPARSE_CFLAGS) $(CPPFLAGS)' share/make/packages.sh
LINK_JBUA = -L$(BUILD)/lib -Wl,-rpath,'$$ORIGIN/../lib' -ljbua $(PETSC_LIBS)

.PHONY: all examples test-programs demo test coverage clean help FORCE
.SUFFIXES:
.SECONDARY:
.DELETE_ON_ERROR:

all: $(LIBRARY) $(PROGRAM) ## build the plugin and the program; installs nothing

# The settings of this build, which the tests read too. When they change, everything is compiled again.
$(CONFIG): FORCE
	@mkdir -p $(@D)
	@printf "export %s='%s'\n" PETSC_DIR '$(PETSC_DIR)' PETSC_ARCH '$(PETSC_ARCH)' SLEPC_DIR '$(SLEPC_DIR)' \
	  BUILD_PC_PATH '$(PC_PATH)' BUILD_CC '$(CC)' BUILD_INSTRUMENTS '$(INSTRUMENTS)' \
	  BUILD_FLAGS '$(OPT) $(CFLAGS) $(CPPFLAGS) $(LDFLAGS) $(PETSC_CFLAGS) $(CLI_CFLAGS)' >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else $(PACKAGES) check && mv $@.new $@; fi

$(BUILD)/obj/%.o: %.c $(CONFIG)
	@mkdir -p $(@D) && echo "  CC $<"
	@$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

# nodelete: PetscFinalize() closes its plugins, but SLEPc, which came in with this one, may have left callbacks with MPI.
$(LIBRARY).$(VERSION): $(LIB_OBJ)
	@mkdir -p $(@D) && echo "  LD $(LIBRARY)"
	@$(CC) -shared -Wl,-soname,libjbua.so.$(MAJOR) -Wl,-z,nodelete $(ALL_LDFLAGS) $^ $(PETSC_LIBS) -o $@

$(LIBRARY): $(LIBRARY).$(VERSION)
	@ln -sf $(<F) $@.$(MAJOR) && ln -sf $(@F).$(MAJOR) $@

$(PROGRAM): $(CLI_OBJ) $(LIBRARY)
	@mkdir -p $(@D) && echo "  LD $@"
	@$(CC) $(ALL_LDFLAGS) $(CLI_OBJ) $(LINK_JBUA) $(CLI_LIBS) -o $@

examples: $(EXAMPLES) ## build the programs in examples/

$(BUILD)/examples/%: $(BUILD)/obj/examples/%.o $(LIBRARY)
	@mkdir -p $(@D)
	@$(CC) $(ALL_LDFLAGS) $< $(LINK_JBUA) -o $@

# Tests and benchmarks link the objects themselves, so that they can reach what the library does not export.
$(BUILD)/obj/internal.a: $(LIB_OBJ) $(filter-out %/main.o,$(CLI_OBJ)) $(call objects,tests/support)
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/obj/tests/%.o: private ALL_CPPFLAGS += -Itests
$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(BUILD)/obj/internal.a
	@mkdir -p $(@D)
	@$(CC) $(ALL_LDFLAGS) $^ $(PETSC_LIBS) $(CLI_LIBS) $(LDLIBS) -llapack -lblas -o $@

test-programs: all $(TESTS) $(EXAMPLES)

demo: ## solve and benchmark a few systems; first installs missing Debian packages
	@$(PACKAGES) install build
	@$(MAKE) $(AGAIN) all
	@BUILD=$(BUILD) share/make/demo.sh

test: ## run the tests, or with search=REGEX some; first installs missing Debian packages
	@$(PACKAGES) install build test
	@$(MAKE) $(AGAIN) test-programs
	@BUILD=$(BUILD) tests/run '$(value search)'

coverage: ## run the tests, and list the share of each source file's lines that they reach
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)/coverage COVERAGE=1 OPT='-O1 -g'
	@find $(BUILD)/coverage/obj/src -name '*.o' | sort | xargs gcov -n -r 2>/dev/null | \
	  awk -F"[':]" '/^File/ { file = $$2 } /^Lines/ { printf "%-36s %s\n", file ? file : "total", $$2; file = "" }'

clean: ## remove all that was built
	rm -rf $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/  make \1\t\2/p' $(MAKEFILE_LIST) | expand -t 19
	@echo 'Settings: PETSC_DIR, PETSC_ARCH and SLEPC_DIR (else pkg-config finds them), BUILD=$(BUILD), PREFIX=$(PREFIX),'
	@echo "DESTDIR, OPT='$(OPT)', WERROR=1, SANITIZE=1 (ASan and UBSan), COVERAGE=1"

-include share/make/*.mk
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
