package worker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"net"
	"os"
	"sync"

	"github.com/dustin/go-humanize"

	"github.com/masweep/masweep/internal/base/raster"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// errFetch marks a failure that is no fault of the job, which is therefore handed back.
var errFetch = errors.New("its data file did not reach the worker")

// cacheBytes bounds the content that a worker keeps. It holds the two largest files that a job can have.
const cacheBytes = 2_000_000_000

// dataFiles fetches each data file once for all the worker's jobs. It keeps the content on disk,
// so that an image which has had to leave memory is decoded again without another transfer.
type dataFiles struct {
	images *sweep.Images
	local  bool // images reads the database, so nothing is fetched
	log    *log.Logger

	mu     sync.Mutex
	fetch  func(hash string) (net.Buffers, error)
	files  map[string]*dataFile
	cache  *os.File // has no name, so it goes however the process ends; nil until the first file
	length int64    // of cache
	bound  int64    // on length
}

// dataFile is a file that has arrived, or is on its way until done is closed.
type dataFile struct {
	done chan struct{}
	err  error
	read func() ([]byte, error)
}

// newDataFiles takes [Options.ReadFile], which may be nil.
func newDataFiles(readFile func(context.Context, string) ([]byte, error), logger *log.Logger) *dataFiles {
	f := &dataFiles{local: readFile != nil, log: logger, bound: cacheBytes, files: map[string]*dataFile{}}
	f.images = sweep.NewImages(func(hash string) ([]byte, error) {
		if f.local {
			return readFile(context.Background(), hash)
		}
		return f.content(hash)
	})
	return f
}

// content returns a file, and fetches it again if it has had to leave the cache.
func (f *dataFiles) content(hash string) ([]byte, error) {
	for {
		file := f.request(hash)
		<-file.done
		if file.err != nil {
			return nil, file.err
		}
		content, err := file.read()
		if !errors.Is(err, os.ErrClosed) {
			return content, err
		}
		f.forget(hash, file)
	}
}

func (f *dataFiles) forget(hash string, file *dataFile) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.files[hash] == file {
		delete(f.files, hash)
	}
}

// fetchFrom sets where further files come from.
func (f *dataFiles) fetchFrom(fetch func(hash string) (net.Buffers, error)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.fetch = fetch
}

// await returns when the files are here. A download outlasts ctx, since other jobs are likely to want it.
func (f *dataFiles) await(ctx context.Context, hashes []string) error {
	if f.local {
		return nil
	}
	for _, hash := range hashes {
		file := f.request(hash)
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w before that was stopped", errFetch)
		case <-file.done:
			if file.err != nil {
				return file.err
			}
		}
	}
	return nil
}

// request starts a file's download, unless the file is here or on its way.
func (f *dataFiles) request(hash string) *dataFile {
	f.mu.Lock()
	defer f.mu.Unlock()
	file := f.files[hash]
	if file == nil {
		file = &dataFile{done: make(chan struct{})}
		f.files[hash] = file
		go f.download(hash, file, f.fetch)
	}
	return file
}

func (f *dataFiles) download(hash string, file *dataFile, fetch func(string) (net.Buffers, error)) {
	defer close(file.done)
	chunks, err := fetch(hash)
	switch {
	case err == nil:
		file.read = f.keep(hash, chunks)
		return
	case errors.Is(err, fs.ErrNotExist):
		file.err = fmt.Errorf("the coordinator's database lacks data file %.12s", hash)
	case errors.As(err, new(*solver.Error)): // to hand the job back would only repeat this
		file.err = fmt.Errorf("data file %.12s: %w", hash, err)
	default:
		file.err = fmt.Errorf("%w: %w", errFetch, err)
	}
	f.forget(hash, file) // the next job tries again
}

// keep stores a file's content, in memory if the disk refuses it, and returns what reads it back.
func (f *dataFiles) keep(hash string, chunks net.Buffers) (read func() ([]byte, error)) {
	var size int64
	for _, chunk := range chunks {
		size += int64(len(chunk))
	}
	f.log.Printf("fetched data file %.12s (%s)", hash, humanize.Bytes(uint64(size)))
	cache, start, err := f.reserve(size)
	for i, at := 0, start; i < len(chunks) && err == nil; i++ {
		_, err = cache.WriteAt(chunks[i], at)
		at += int64(len(chunks[i]))
	}
	if err != nil {
		f.log.Printf("keeping it in memory, since TMPDIR does not take it: %v", err)
		return func() ([]byte, error) {
			if err := raster.CheckMemory(size); err != nil {
				return nil, err
			}
			return bytes.Join(chunks, nil), nil
		}
	}
	return func() ([]byte, error) {
		if err := raster.CheckMemory(size); err != nil {
			return nil, err
		}
		content := make([]byte, size)
		_, err := cache.ReadAt(content, start)
		return content, err
	}
}

// reserve returns a place for so many bytes. A cache that has no room for them is emptied.
func (f *dataFiles) reserve(size int64) (cache *os.File, start int64, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.length+size > f.bound {
		f.empty()
	}
	start = f.length
	f.length += size
	if f.cache == nil {
		if f.cache, err = os.CreateTemp("", "masweep-data-"); err != nil {
			return nil, 0, err
		}
		_ = os.Remove(f.cache.Name()) // at worst the file stays
	}
	return f.cache, start, nil
}

// empty drops every file that has arrived. The caller holds the lock.
func (f *dataFiles) empty() {
	if f.cache != nil {
		f.cache.Close()
	}
	f.cache, f.length = nil, 0
	maps.DeleteFunc(f.files, func(_ string, file *dataFile) bool {
		select {
		case <-file.done:
			return true
		default:
			return false
		}
	})
}

func (f *dataFiles) close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.empty()
}
