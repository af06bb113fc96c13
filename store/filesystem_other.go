//go:build !linux && !darwin

package store

func mountType(string) string { return "" }
