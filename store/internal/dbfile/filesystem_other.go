//go:build !linux && !darwin

package dbfile

func mountOf(string) mount { return mount{} }
