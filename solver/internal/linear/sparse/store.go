package sparse

import (
	"sync"
	"unsafe"

	"github.com/masweep/masweep/solver/internal/grid"
)

const (
	wordBytes = 8

	// A new chunk is for about this part of the blocks, and has this part of one to spare.
	chunksPerMatrix, spareDivisor = 8, 4
)

// A store holds the entries of a matrix, whose number is known only as its blocks are built. It takes
// chunks from an arena, whose huge pages are far cheaper to get than the heap's, and a rebuilt matrix reuses them.
type store struct {
	arena *grid.Arena

	mu     sync.Mutex
	blocks int
	chunks [][]float64
	opened int       // chunks, since the reset
	rest   []float64 // of the latest of them
}

// reset takes back all that was handed out, for a matrix of so many blocks.
func (s *store) reset(blocks int) { s.blocks, s.opened, s.rest = blocks, 0, nil }

// take returns the room for one block, with unspecified contents. Threads may call it at once.
func (s *store) take(words int) []float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.rest) < words {
		if s.opened == len(s.chunks) {
			s.chunks = append(s.chunks, s.arena.Scratch(words*max(s.blocks/chunksPerMatrix, 1)+words/spareDivisor))
		}
		s.rest = s.chunks[s.opened]
		s.opened++
	}
	room := s.rest[:words]
	s.rest = s.rest[words:]
	return room
}

// allocate gives a block room for its entries.
func (b *block[T]) allocate(s *store, entries int) {
	valueWords := wordsOf[T](entries)
	room := s.take(valueWords + wordsOf[int32](entries))
	b.values = viewAs[T](room[:valueWords], entries)
	b.columns = viewAs[int32](room[valueWords:], entries)
}

func wordsOf[T Value | int32](count int) int {
	return grid.RoundUp(count*int(unsafe.Sizeof(T(0))), wordBytes) / wordBytes
}

func viewAs[T Value | int32](words []float64, count int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), count)
}
