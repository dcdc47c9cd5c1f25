# Installation, and the source tarball.

.PHONY: install uninstall dist

ROOT      = $(DESTDIR)$(abspath-prefix)
TARBALL  := $(BUILD)/jbua-$(VERSION).tar.gz
INSTALLED = bin/jbua include/jbua.h lib/libjbua.so lib/libjbua.so.$(MAJOR) lib/libjbua.so.$(VERSION) lib/pkgconfig/jbua.pc \
            share/man/man1/jbua.1 $(addprefix share/doc/jbua/,$(notdir $(MANUAL)) $(wildcard examples/*))
MANUAL    = $(wildcard share/doc/*)

# Not $(abspath), which would split a name at its spaces, nor expand the ~ that sh leaves in PREFIX=~/x.
abspath-prefix = $(shell realpath -ms -- '$(patsubst ~/%,$(HOME)/%,$(PREFIX))')

# jbua.pc spells out the flags of this build's PETSc and MPI: by name, pkg-config might find another PETSc.
install: all ## install under PREFIX, or stage that under DESTDIR
	@echo "  INSTALL $(ROOT)"
	@install -D -m 755 -t '$(ROOT)/bin' $(PROGRAM)
	@install -D -m 755 -t '$(ROOT)/lib' $(LIBRARY).$(VERSION)
	@cp -Pf $(LIBRARY) $(LIBRARY).$(MAJOR) '$(ROOT)/lib'
	@install -D -m 644 -t '$(ROOT)/include' include/jbua.h
	@install -D -m 644 -t '$(ROOT)/share/man/man1' share/man/jbua.1
	@install -D -m 644 -t '$(ROOT)/share/doc/jbua' $(MANUAL)
	@install -D -m 644 -t '$(ROOT)/share/doc/jbua/examples' $(wildcard examples/*)
	@{ printf 'prefix=%s\n' '$(abspath-prefix)' | sed 's/ /\\ /g'; \
	   sed -e 's|@VERSION@|$(VERSION)|' -e 's|@CC@|$(CC)|' \
	       -e 's|@CFLAGS@|$(filter-out -W% -D_FORTIFY%,$(PETSC_CFLAGS)) $(filter -I%,$(MPI_FLAGS))|' \
	       -e 's|@LIBS@|$(PETSC_LIBS) $(filter -L% -l% -Wl% -pthread,$(MPI_FLAGS))|' share/jbua.pc.in; } | \
	  install -D -m 644 /dev/stdin '$(ROOT)/lib/pkgconfig/jbua.pc'

uninstall: ## remove what install put there
	@echo "  UNINSTALL $(ROOT)"
	@rm -f $(foreach file,$(INSTALLED),'$(ROOT)/$(file)')
	@rmdir '$(ROOT)/share/doc/jbua/examples' '$(ROOT)/share/doc/jbua' 2>/dev/null || true

dist: ## pack the source as build/jbua-VERSION.tar.gz
	@mkdir -p $(BUILD) && echo "  TAR $(TARBALL)"
	@tar -czf $(TARBALL) --sort=name --owner=0 --group=0 --numeric-owner --exclude-backups --transform 's|^|jbua-$(VERSION)/|S' \
	  $(wildcard makefile README.md include src tests examples share .ci .clang-format .clang-tidy .gitignore)
