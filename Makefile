.PHONY: build demo test tools z3

build: z3
	cargo build --release --locked

demo: build
	target/release/tappet prove machines/interlocking
	target/release/tappet report machines/interlocking -o target/interlocking.html
	@echo "Open file://$(CURDIR)/target/interlocking.html in a browser."

test: z3 tools
	cargo test --locked

tools:
	@scripts/provide-tools.sh

z3:
	@scripts/provide-z3.sh
