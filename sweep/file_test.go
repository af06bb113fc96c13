package sweep

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/masweep/masweep/solver"
)

// npy writes a NumPy array of two rows.
func npy(values ...float64) []byte {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (2, %d), }\n", len(values)/2)
	b := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	b, _ = binary.Append(append(b, header...), binary.LittleEndian, values)
	return b
}

// parseWithFile parses a sweep whose problem, on line 3, may name a file in a folder of its own.
func parseWithFile(t *testing.T, problem, path string, content []byte) (*Sweep, error) {
	t.Helper()
	folder := t.TempDir()
	path = filepath.Join(folder, path)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, content, 0o600)); err != nil {
		t.Fatal(err)
	}
	return Parse(filepath.Join(folder, "s.yaml"), []byte("params: {problem: p, cells: 8}\nproblems:\n  p: {"+problem+"}"), Options{})
}

func onlyJob(t *testing.T, s *Sweep) (job Job) {
	t.Helper()
	if counts, err := s.Expand(t.Context(), func(j Job) error { job = j; return nil }); err != nil || counts.Jobs != 1 {
		t.Fatalf("got %+v, %v", counts, err)
	}
	return job
}

func jobWithFile(t *testing.T, problem, path string, content []byte) (*Sweep, Job) {
	t.Helper()
	s, err := parseWithFile(t, problem, path, content)
	if err != nil {
		t.Fatal(err)
	}
	return s, onlyJob(t, s)
}

func TestContentAndNotPathIdentifiesAJob(t *testing.T) {
	content := npy(1, 2, 3, 4)
	s, job := jobWithFile(t, "source: {file: a.npy}, target: {file: ./a.npy}", "a.npy", content)
	_, moved := jobWithFile(t, `source: &b {file: "Data/B, 2.npy"}, target: *b`, "Data/B, 2.npy", content)
	_, edited := jobWithFile(t, "source: {file: a.npy}, target: {file: ./a.npy}", "a.npy", npy(2, 1, 3, 4))
	if job.ID() != moved.ID() || job.ID() == edited.ID() {
		t.Errorf("the id %s is %s for a moved file, and %s for an edited one", job.ID(), moved.ID(), edited.ID())
	}
	files := s.Files()
	if len(files) != 1 || !bytes.Equal(files[0].Content, content) || !slices.Equal(job.Config.Files(), []string{files[0].Hash}) {
		t.Errorf("the sweep has the files %v, and its job %v", files, job.Config.Files())
	}
	again, err := Parse("elsewhere.yaml", []byte(s.Text), Options{Files: s.FilesByPath()})
	if err != nil || onlyJob(t, again).ID() != job.ID() {
		t.Errorf("parsed without the disk: %v", err)
	}
	if _, err := Parse(s.file, []byte(s.Text), Options{Files: map[string]File{}}); err == nil {
		t.Error("the disk was read, although the files were given")
	}
}

func TestJobNeedsContentOnlyToBeSolved(t *testing.T) {
	// The solution is 1e6 (x² + y²), so the default tol must follow the file's values.
	content := npy(4e12, 4e12, 4e12, 4e12)
	_, job := jobWithFile(t, `f: {file: f.npy}, exact: "1e6*(x^2 + y^2)"`, "f.npy", content)
	_, formula := jobWithFile(t, `f: 4e12, exact: "1e6*(x^2 + y^2)"`, "f.npy", content)
	c, err := ParseConfig(job.Config.String())
	if err != nil {
		t.Fatal(err)
	}
	if got, want := apply(t, c, "tol=default").Settings().Tol, formula.Config.Settings().Tol; got != want || c.Settings().Tol != want {
		t.Errorf("the default tol is %g, and in a rerun %g; want %g", c.Settings().Tol, got, want)
	}
	if _, err := c.Problem(); err == nil {
		t.Error("got a problem without its file")
	}
	problem, err := c.ProblemWith(NewImages(func(string) ([]byte, error) { return content, nil }))
	if err != nil {
		t.Fatal(err)
	}
	if result, err := solver.Solve(t.Context(), problem, c.Settings()); err != nil || !(result.ErrorMax < 1e-4) {
		t.Errorf("the error is %g, %v", result.ErrorMax, err)
	}
}

func TestCostIncludesTheImage(t *testing.T) {
	const pixels = 100_000
	_, small := jobWithFile(t, "source: {file: a.npy}, target: 1", "a.npy", npy(1, 1))
	_, large := jobWithFile(t, "source: {file: a.npy}, target: 1", "a.npy", npy(slices.Repeat([]float64{1}, pixels)...))
	if a, b := small.Config.Cost().Memory, large.Config.Cost().Memory; a <= 0 || b-a < 8*(pixels-2) {
		t.Errorf("the jobs need %d and %d bytes", a, b)
	}
}

func TestCostAllowsForARoughF(t *testing.T) {
	memory := func(f string) int64 {
		s, _ := jobWithFile(t, "boundary: (x^2 + y^2)/2, f: "+f, "a.npy", npy(0, 2, 0, 2))
		s, err := Parse(s.file, []byte(s.Text), Options{Set: []string{"method=auto", "cells=1024"}})
		if err != nil {
			t.Fatal(err)
		}
		return onlyJob(t, s).Config.Cost().Memory
	}
	if file, formula := memory("{file: a.npy}"), memory("2*(x > 0.5)"); file < formula {
		t.Errorf("f needs %d bytes as a file, and %d as a formula", file, formula)
	}
}

// The estimate from a file's thumbnail must be the one that the solve makes from the whole file.
func TestCostFollowsThePicture(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 17))
	for range 12 {
		values := make([]float64, 300)
		floor := math.Pow(10, -3*random.Float64())
		for i := range values {
			values[i] = floor + math.Pow(math.Sin(float64(i)/40), 2)*random.Float64()
		}
		s, _ := jobWithFile(t, "source: {file: a.npy}, target: 1", "a.npy", npy(values...))
		s, err := Parse(s.file, []byte(s.Text), Options{Set: []string{"cells=512"}})
		if err != nil {
			t.Fatal(err)
		}
		c := onlyJob(t, s).Config
		whole, err := c.ProblemWith(NewImages(func(string) ([]byte, error) { return s.Files()[0].Content, nil }))
		if err != nil {
			t.Fatal(err)
		}
		want := solver.Estimate(whole, c.Settings()).Memory
		if got := c.Cost().Memory; got < want || got > want+want/10 {
			t.Errorf("floor %.2g: the job is put at %d bytes, and its solve at %d", floor, got, want)
		}
		if parsed, _ := ParseConfig(c.String()); parsed.Cost().Memory < want {
			t.Errorf("floor %.2g: without the file the job is put at %d bytes, below %d", floor, parsed.Cost().Memory, want)
		}
	}
}

func TestUnfitFilesAreRefused(t *testing.T) {
	const source, target, f = "source: {file: a.npy}, target: 1", "source: 1, target: {file: a.npy}", "f: {file: a.npy}, boundary: 0"
	for _, c := range []struct {
		problem string
		content []byte
		want    string
	}{
		{source, npy(0, 0, 0, 1), ""},
		{f, npy(0, 0, 0, 0), ""},
		{source, npy(0, 0, 0, 0), "no mass"},
		{target, npy(0, 0, 0, 0), "no mass"},
		{target, npy(0, 0, 0, 1), ""},
		{source, npy(1, -2, 1, 1), "negative value -2"},
		{f, npy(1, -2, 1, 1), "negative value -2"},
		{source, npy(1, math.NaN(), 1, 1), "a.npy"},
		{source, npy(1, math.Inf(1), 1, 1), "a.npy"},
		{source, npy(1, 2, 3, 4)[:80], `cannot read "a.npy"`},
		{"source: {file: b.npy}, target: 1", nil, "there is no file"},
		{f + ", domain: [0, 1, 0, 1, 0, 1]", npy(1, 1), "two dimensions"},
	} {
		_, err := parseWithFile(t, c.problem, "a.npy", c.content)
		refused := err != nil
		explained := refused && strings.Contains(err.Error(), "s.yaml:3: problem p") && strings.Contains(err.Error(), c.want)
		if refused != (c.want != "") || refused && !explained {
			t.Errorf("%s: got %v, want %q", c.problem, err, c.want)
		}
	}
}

func TestAdviceOnStretchedPicturesWorks(t *testing.T) {
	for _, problem := range []string{"source: {file: a.npy}, target: 1", "source: 1, target: {file: a.npy}", "f: {file: a.npy}, boundary: 0"} {
		content := npy(1, 2, 3, 4, 5, 6)
		s, _ := jobWithFile(t, problem, "a.npy", content)
		warnings := s.Warnings()
		if len(warnings) != 1 || !strings.HasSuffix(warnings[0], `domain: [0, 3/2, 0, 1]"`) {
			t.Fatalf("%s: the warnings are %q", problem, warnings)
		}
		s, _ = jobWithFile(t, problem+", "+strings.Split(warnings[0], `"`)[1], "a.npy", content)
		if len(s.Warnings()) > 0 {
			t.Errorf("%s: after the advice, the warnings are %q", problem, s.Warnings())
		}
	}
}

func TestImagesLoadOnceWithinTheirBudget(t *testing.T) {
	contents := map[string][]byte{}
	var files []*imageFile
	for i := range 4 {
		content := npy(float64(i), 1)
		contents[hashOf(content)], files = content, append(files, &imageFile{Hash: hashOf(content), Width: 1, Height: 2})
	}
	var loads atomic.Int64
	images := NewImages(func(hash string) ([]byte, error) {
		loads.Add(1)
		return contents[hash], nil
	})
	images.budget = 3 * files[0].bytes()
	for _, step := range []struct{ file, loads int }{{0, 1}, {1, 2}, {2, 3}, {0, 3}, {3, 4}, {0, 4}, {1, 5}} {
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				if image, err := images.get(files[step.file]); err != nil || !slices.Contains(image.Values, float64(step.file)) {
					t.Errorf("file %d is %v, %v", step.file, image, err)
				}
			})
		}
		group.Wait()
		if int(loads.Load()) != step.loads {
			t.Fatalf("at %+v there were %d loads", step, loads.Load())
		}
	}
}

func TestImagesDoNotKeepFailures(t *testing.T) {
	content := npy(1, 2)
	_, job := jobWithFile(t, "source: {file: a.npy}, target: 1", "a.npy", content)
	var answer []byte
	failure := os.ErrDeadlineExceeded
	images := NewImages(func(string) ([]byte, error) { return answer, failure })
	if _, err := job.Config.ProblemWith(images); !errors.Is(err, failure) {
		t.Errorf("a failed load gives %v", err)
	}
	answer, failure = npy(2, 1), nil
	if _, err := job.Config.ProblemWith(images); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("another content gives %v", err)
	}
	answer = content
	if _, err := job.Config.ProblemWith(images); err != nil {
		t.Error(err)
	}
}
