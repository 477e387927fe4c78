# The fleet drill. The root Makefile gives BIN and READY.

.PHONY: drill-fleet

drill-fleet: $(READY) ## 2,000 units, two bridged brokers and two centres, through restarts (UNITS=n for another size)
	$(BIN)/python -m tools.drill_fleet $(if $(UNITS),--units $(UNITS))
