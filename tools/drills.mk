# The fault drill. The root Makefile gives BIN and READY.

.PHONY: drill-faults

drill-faults: $(READY) ## run the live unit through each fault, and a day of traffic (ONLY=name for one case)
	$(BIN)/python -m tools.drill_faults $(ONLY)
