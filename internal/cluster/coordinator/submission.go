package coordinator

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/masweep/masweep/internal/base/raster"
	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// sentSubmission is a Submission on the control socket. The contents of its data files follow the
// JSON as they are, since encoding them would take several times their size in memory.
type sentSubmission struct {
	Submission
	Files []sentFile // in the order of their contents
}

type sentFile struct {
	Path, Hash string
	Size       uint32
}

// Submit stores a sweep and schedules it.
func (c Client) Submit(ctx context.Context, s Submission) (store.Plan, error) {
	if _, err := c.Live(ctx); err != nil { // an early release would hang up on a long request, without a word
		return store.Plan{}, err
	}
	sent := sentSubmission{Submission: s}
	sent.Options.Files = nil
	var contents []io.Reader
	for path, file := range s.Options.Files {
		sent.Files = append(sent.Files, sentFile{path, file.Hash, uint32(len(file.Content))})
		contents = append(contents, bytes.NewReader(file.Content))
	}
	return control.Call[store.Plan](ctx, string(c), "submit", sent, contents...)
}

// ReadAttachments always makes the map of files, or the coordinator would look for them in its own folder.
func (s *sentSubmission) ReadAttachments(body io.Reader) error {
	s.Options.Files = map[string]sweep.File{}
	for _, file := range s.Files {
		if err := raster.CheckMemory(int64(file.Size)); err != nil {
			return fmt.Errorf("the coordinator cannot take the data file %s: %w", file.Path, err)
		}
		content := make([]byte, file.Size)
		if _, err := io.ReadFull(body, content); err != nil {
			return fmt.Errorf("receive the data file %s: %w", file.Path, err)
		}
		s.Options.Files[file.Path] = sweep.File{Hash: file.Hash, Content: content}
	}
	return nil
}
