# The firmware: compile it, load it, drill it. The root Makefile gives BIN and READY.

WIRING ?= fw_dash7/wiring.py
PORT ?= auto
MPREMOTE ?= $(BIN)/mpremote
FIRMWARE := build/firmware

.PHONY: firmware load-tag load-trigger load-pole drill-tags

firmware: $(READY) ## compile the firmware into build/firmware (WIRING=your pins)
	@rm -rf $(FIRMWARE) && mkdir -p $(FIRMWARE)/fw_dash7
	@for source in fw_dash7/*.py; do \
		$(BIN)/mpy-cross -o $(FIRMWARE)/$${source%.py}.mpy $$source || exit 1; \
	done
	@$(BIN)/mpy-cross -o $(FIRMWARE)/fw_dash7/wiring.mpy -s wiring.py "$(WIRING)"
	@echo "$(FIRMWARE): $$(cat $(FIRMWARE)/fw_dash7/*.mpy | wc -c) bytes"

load-tag: ## load a tag: SETTINGS=file from `crosswalk tag issue` (PORT=serial port)
load-trigger: ## load a trigger: SETTINGS=file from `crosswalk tag trigger`
load-pole: ## load a trigger for a pole with no unit: SETTINGS=file from `crosswalk tag pole`

# main.py goes last, so a new board does not start half loaded. The board's memory files are left as they are.
load-tag load-trigger load-pole: load-%: firmware
	@grep -qs '"role": *"$*"' "$(SETTINGS)" || \
		{ echo "error: SETTINGS must name the settings of a $*; see crosswalk tag --help" >&2; exit 2; }
	$(MPREMOTE) connect "$(PORT)" cp -r $(FIRMWARE)/fw_dash7 : + cp "$(SETTINGS)" :settings.json \
		+ cp fw_dash7/main.py :main.py + reset

drill-tags: firmware ## run the compiled firmware under MicroPython, in a closed loop with the unit
	$(BIN)/python -m tools.drill_tags --firmware $(FIRMWARE)
