"""What ci/mutate runs. docs/ci.md gives the method."""
