//go:build !linux && !darwin

package store

func mountOf(string) mount { return mount{} }
