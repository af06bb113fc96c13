//go:build !linux

package grid

func mapPages(int) []byte { return nil }
func unmapPages([]byte)   {}
func adviseHuge([]byte)   {}

func discardPages([]byte) {}
