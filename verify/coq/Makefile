# Checks the proofs, and builds zeroext-verify-proved from them. Everything made goes into OUT.
OUT ?= ../../build/proved
COQC := coqc -q -noglob -Q $(OUT) Zeroext
DRIVER := json.ml syntax.ml packed.ml instance.ml claim.ml evidence.ml main.ml
# On Linux the program carries its libraries, so that it runs where OCaml and GMP are absent.
# `make LINK=` does without, for a system that has no static libraries.
LINK ?= $(if $(filter Linux,$(shell uname -s)),-ccopt -static)

.PHONY: all tools
.DELETE_ON_ERROR:

all: $(OUT)/zeroext-verify-proved $(OUT)/Examples.vo

tools:
	@command -v coqc >/dev/null && ocamlfind query zarith >/dev/null 2>&1 || { \
	  echo "This needs Coq, OCaml and Zarith. On Debian:"; \
	  echo "  apt-get install coq ocaml-nox ocaml-findlib libzarith-ocaml-dev"; exit 1; }
	@mkdir -p $(OUT)

$(OUT)/%.vo: %.v | tools
	$(COQC) -o $@ $<

$(OUT)/assumptions.txt: Assumptions.v $(OUT)/Check.vo
	$(COQC) -o $(OUT)/Assumptions.vo $< > $@
	@cat $@
	@! grep -nwE 'Admitted|Axioms?|Parameters?|Conjecture|bypass_check|Unset' *.v
	@test "$$(cat $@)" = "Closed under the global context"

$(OUT)/checker.ml: Extract.v $(OUT)/assumptions.txt
	cd $(OUT) && coqc -q -noglob -Q . Zeroext -o Extract.vo $(CURDIR)/$<

# A static link warns of functions in OCaml's library that the program never calls, so the
# compiler's messages are shown only if it fails.
$(OUT)/zeroext-verify-proved: $(OUT)/checker.ml $(wildcard driver/*.ml)
	cp driver/*.ml $(OUT)
	cd $(OUT) && \
	  ocamlfind ocamlopt -inline 100 -package zarith,unix -linkpkg $(LINK) \
	  bits.ml checker.mli checker.ml $(DRIVER) -o zeroext-verify-proved \
	  2> messages.txt || { cat messages.txt; exit 1; }

# What each file requires.
needs = $(patsubst %,$(OUT)/%.vo,$(shell sed -n 's/^From Zeroext Require \w* \(.*\)\./\1/p' $(1)))
$(foreach file,$(wildcard *.v),$(eval $(OUT)/$(file)o: $(call needs,$(file))))
