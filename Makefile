.PHONY: build demo test tools z3

TAPPET = target/release/tappet
STATION = machines/interlocking/Passing_loop
DATA = --data $(STATION).railml --data $(STATION).csv

build: z3
	cargo build --release --locked

demo: build
	$(TAPPET) station routes $(STATION).railml --table $(STATION).csv
	$(TAPPET) report machines/interlocking $(DATA) -o target/interlocking.html
	$(TAPPET) station draw machines/interlocking/Interlocking_signals.ref $(DATA) --trace $(STATION).trace -o target/crossing.html
	@echo "Open file://$(CURDIR)/target/interlocking.html and file://$(CURDIR)/target/crossing.html in a browser."

test: z3 tools
	cargo test --locked

tools:
	@scripts/provide-tools.sh

z3:
	@scripts/provide-z3.sh
