"""Speed and memory against the peers. `make bench` runs them all."""
