package main

import (
	"os"

	"github.com/masweep/masweep/internal/launch/session"
)

// A coordinator's own requests are no part of the worker's command line.
func init() {
	if session.Asked() {
		os.Exit(session.Main())
	}
}
