.PHONY: build demo test z3

build: z3
	cargo build --release --locked

demo: build
	target/release/tappet prove machines/interlocking

test: z3
	cargo test --locked

z3:
	@scripts/provide-z3.sh
