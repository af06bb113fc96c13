package bus

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"net"

	"github.com/masweep/masweep/internal/base/raster"
)

// FileReader returns up to length bytes from an offset of a data file, and the size of the whole.
// If there is no such file, its error matches fs.ErrNotExist.
type FileReader func(ctx context.Context, hash string, offset, length int64) (data []byte, size int64, err error)

// serveFiles reads only what each request asks for, so the hub holds no file in memory.
func (h *Hub) serveFiles(read FileReader) error {
	return h.conn.serveRanges(h.ctx, h.namespace.files(), func(r rangeRequest) ([]byte, int64, error) {
		data, size, err := read(h.ctx, r.File, r.Offset, r.Length)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, 0, nil
		}
		return data, size, err
	})
}

// FetchFile downloads a data file from the coordinator, and heartbeats show its progress. It returns
// fs.ErrNotExist if the coordinator has none, and gives up if the link closes or nothing arrives for long.
// It refuses a file that would not fit in memory.
func (l *Link) FetchFile(hash string) (net.Buffers, error) {
	d := &download{conn: l.conn, subject: l.namespace.files(), wanted: rangeRequest{File: hash}, size: math.MaxInt64}
	d.admit = raster.CheckMemory
	l.mu.Lock()
	l.downloads[d] = true
	l.mu.Unlock()
	err := d.run(l.ctx)
	l.mu.Lock()
	delete(l.downloads, d)
	l.mu.Unlock()
	if errors.Is(err, errWithdrawn) {
		err = fs.ErrNotExist
	}
	return d.chunks, err
}
