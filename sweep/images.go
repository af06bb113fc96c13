package sweep

import (
	"fmt"
	"slices"
	"sync"

	"github.com/masweep/masweep/internal/base/raster"
	"github.com/masweep/masweep/solver"
)

// Images gives jobs the decoded contents of their data files, and keeps those last used. It is
// safe for concurrent use.
type Images struct {
	load   func(hash string) ([]byte, error)
	budget int64 // in bytes of decoded values

	mu     sync.Mutex
	recent []*decodedImage // the last used comes last

	definitions cache[*definition] // of withValues
}

type decodedImage struct {
	hash  string
	bytes int64
	get   func() (*solver.Image, error)
}

const (
	imageBudget = 256 << 20

	// imagesPerJob are kept whatever their size, or each job of a sweep would decode them again.
	imagesPerJob = 2
)

// NewImages takes a function that returns the content with a given [File.Hash]. Several goroutines
// may call it at once, for different hashes. If it fails, the next job that needs the file calls it again.
func NewImages(load func(hash string) ([]byte, error)) *Images {
	return &Images{load: load, budget: imageBudget}
}

func (m *Images) get(file *imageFile) (*solver.Image, error) {
	entry := m.use(file)
	image, err := entry.get()
	if err != nil {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.recent = slices.DeleteFunc(m.recent, func(other *decodedImage) bool { return other == entry })
	}
	return image, err
}

// use finds or adds a file's entry, and drops the oldest ones that are over the budget.
func (m *Images) use(file *imageFile) *decodedImage {
	m.mu.Lock()
	defer m.mu.Unlock()
	decodeOnce := sync.OnceValues(func() (*solver.Image, error) { return m.decode(file.Hash) })
	entry := &decodedImage{file.Hash, file.bytes(), decodeOnce}
	if i := slices.IndexFunc(m.recent, func(other *decodedImage) bool { return other.hash == file.Hash }); i >= 0 {
		entry = m.recent[i]
		m.recent = slices.Delete(m.recent, i, i+1)
	}
	m.recent = append(m.recent, entry)
	var total int64
	for _, kept := range m.recent {
		total += kept.bytes
	}
	for total > m.budget && len(m.recent) > imagesPerJob {
		total -= m.recent[0].bytes
		m.recent = slices.Delete(m.recent, 0, 1)
	}
	return entry
}

func (m *Images) decode(hash string) (*solver.Image, error) {
	content, err := m.load(hash)
	if err != nil {
		return nil, err
	}
	if actual := hashOf(content); actual != hash {
		return nil, fmt.Errorf("its content is damaged, and has the SHA-256 %.12s", actual)
	}
	return raster.Decode(content)
}
