"""The constraints, one family a module. docs/adding-a-constraint.md says what a module holds."""
