// Package e2e tests the built programs as a user runs them.
package e2e
