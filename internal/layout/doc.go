// Package layout has no code. Its tests hold the source tree to the rules in docs/architecture.md
// that the linter cannot express.
package layout
