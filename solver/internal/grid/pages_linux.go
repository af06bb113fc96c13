package grid

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// mapPages returns size bytes of untouched memory, or nil.
func mapPages(size int) []byte {
	data, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil
	}
	return data
}

func unmapPages(data []byte) {
	_ = unix.Munmap(data) // fails only for memory that mapPages did not return
}

func adviseHuge(data []byte) {
	data = data[padding(unsafe.Pointer(&data[0]), uintptr(os.Getpagesize())):]
	_ = unix.Madvise(data, unix.MADV_HUGEPAGE) // only a hint
}

// discardPages frees the memory of a part of a mapping.
func discardPages(data []byte) {
	_ = unix.Madvise(data, unix.MADV_DONTNEED) // unmapping frees whatever is left
}
