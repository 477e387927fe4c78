# Cards, provisioning and updates: docs/flashing.md and docs/updates.md. The root Makefile gives BIN and READY.

KEYS ?= ~/.config/crosswalk/update-keys
SOAK ?= 600
NOW := no
# Only from the command line: some shells export a HOST of their own.
HOST :=
RELEASE = $(BIN)/python -m tools.release

.PHONY: image image-check image-clean provision update-keys rotate-key bundle update rollback rollout drill-update

image: $(READY) ## build dist/pi4.img: BOARD=pi4
	@$(BIN)/python -m tools.image build --board "$(BOARD)"

image-check: $(READY) ## replay a recording with the built image's crosswalk under qemu, and compare the events
	@$(BIN)/python -m tools.image check

image-clean: $(READY) ## remove the image's cached stages
	@$(BIN)/python -m tools.image clean

provision: $(READY) ## install on a stock system: HOST=user@host BOARD=pi5 CONFIG=folder with site.toml and root.json
	@$(RELEASE) provision --host "$(HOST)" --board "$(BOARD)" --python "$(UNIT_PYTHON)" --config "$(CONFIG)"

update-keys: $(READY) ## make the keys that sign updates, once (KEYS=folder)
	@$(RELEASE) keys --keys "$(KEYS)"

rotate-key: $(READY) ## replace the release key (KEYS=folder)
	@$(RELEASE) rotate --keys "$(KEYS)"

bundle: $(READY) ## sign a release (BOARD=pi4, pi5 or orin-nano) or a site file (SITE=file) into dist/
	@$(RELEASE) bundle --keys "$(KEYS)" --board "$(BOARD)" --python "$(UNIT_PYTHON)" --site "$(SITE)"

update: $(READY) ## update a unit: HOST=user@host (BUNDLE=file; NOW=yes not to wait for an empty crossing)
	@$(RELEASE) update --host "$(HOST)" --bundle "$(BUNDLE)" --now "$(NOW)"

rollback: $(READY) ## take a unit back to its former slot: HOST=user@host
	@$(RELEASE) rollback --host "$(HOST)" --now "$(NOW)"

rollout: $(READY) ## update a fleet in waves: FLEET=file of hosts BUNDLE=file (SOAK=seconds between waves)
	@$(RELEASE) rollout --fleet "$(FLEET)" --bundle "$(BUNDLE)" --soak "$(SOAK)"

drill-update: $(READY) ## update, bad releases and rollback in a scratch root, and a kill at every step
	@$(BIN)/python -m tools.drill_update
