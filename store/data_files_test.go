package store

import (
	"bytes"
	"errors"
	"image"
	"image/png"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/masweep/masweep/store/internal/result"
)

// submitImage stores a sweep that reads seeded noise, and returns the file's hash and content. The file is then gone.
func (f fixture) submitImage(name string, seed byte, side int) (hash string, content []byte) {
	f.t.Helper()
	noise := image.NewGray(image.Rect(0, 0, side, side))
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(noise.Pix)
	var data bytes.Buffer
	must(f.t, (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&data, noise))
	path := filepath.Join(f.t.TempDir(), "noise.png")
	must(f.t, os.WriteFile(path, data.Bytes(), 0o600))
	f.submit(name, "problems: {p: {source: {file: '"+path+"'}, target: 1}}\nparams: {problem: p, n: [7, 15]}")
	must(f.t, os.Remove(path))
	config, err := f.Config(f.t.Context(), rowsOf(f.t, f.DB, "select job from results where in_file and n = 7 and sweep = '"+name+"'"))
	must(f.t, err)
	return config.Files()[0], data.Bytes()
}

// expectFile checks a data file's content; nil means that there must be none.
func (f fixture) expectFile(hash string, want []byte) {
	f.t.Helper()
	if got, err := f.File(f.t.Context(), hash); !bytes.Equal(got, want) || errors.Is(err, fs.ErrNotExist) != (want == nil) {
		f.t.Fatalf("got %d bytes and the error %v, want %d bytes", len(got), err, len(want))
	}
}

func TestAnyRangeOfADataFileCanBeRead(t *testing.T) {
	f := newFixture(t)
	hash, content := f.submitImage("s", 1, 1500)
	f.expect("select count(*) from file_part", "3")
	f.expectFile(hash, content)
	size := int64(len(content))
	for _, offset := range []int64{0, 1, result.PartBytes - 1, result.PartBytes, result.PartBytes + 1, size - 1, size, size + 1} {
		for _, length := range []int64{1, 2, result.PartBytes, result.PartBytes + 2} {
			got, whole, err := f.FileRange(t.Context(), hash, offset, length)
			if want := content[min(offset, size):min(offset+length, size)]; err != nil || whole != size || !bytes.Equal(got, want) {
				t.Errorf("%d bytes from %d: got %d of %d, %v", length, offset, len(got), whole, err)
			}
		}
	}
}

func TestDataFileIsKeptOnceForAsLongAsAJobReadsIt(t *testing.T) {
	a, b := newFixture(t), newFixture(t)
	shared, sharedContent := a.submitImage("first", 1, 20)
	a.solve(1, a.queue("first")...)
	a.submitImage("second", 1, 20)
	b.submitImage("third", 1, 20)
	old, oldContent := b.submitImage("edited", 2, 20)
	b.solve(2, b.queue("edited")...)
	edited, editedContent := b.submitImage("edited", 3, 20)

	a.merge(b.Path())
	a.expect("select count(*) from file_part", "3")
	a.expectFile(old, oldContent)
	a.remove(Removal{Sweep: "edited", Part: OlderJobs, Jobs: 2, Solutions: 2})
	a.expectFile(old, nil)
	a.remove(Removal{Sweep: "first", Part: WholeSweep, Jobs: 2, Shared: 2})
	a.remove(Removal{Sweep: "second", Part: WholeSweep, Jobs: 2, Shared: 2})
	a.expectFile(shared, sharedContent)
	a.remove(Removal{Sweep: "third", Part: WholeSweep, Jobs: 2, Solutions: 2})
	a.expectFile(shared, nil)
	a.expectFile(edited, editedContent)
}

func TestRerunJudgesTheTargetFromTheStoredFile(t *testing.T) {
	f := newFixture(t)
	_, content := f.submitImage("noise", 1, 20)
	path := filepath.Join(t.TempDir(), "noise.png")
	must(t, os.WriteFile(path, content, 0o600))
	f.submit("s", "problems: {p: {source: 1, target: {file: '"+path+"', formula: a + (value > 0.5)}}}\nparams: {problem: p, n: 7, a: 1}")
	must(t, os.Remove(path))
	f.solve(1, f.queue("s")...)
	f.rerunWith("", "a=0")
	f.expect("select scheme from results where sweep = 's' and tol = 1e-5 and rerun_of is not null", "laguerre")
}
