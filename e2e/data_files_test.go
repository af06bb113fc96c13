package e2e

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/masweep/masweep/internal/cluster/nettest"
)

func TestDataFileTravelsOnceAndOutlivesItsOriginal(t *testing.T) {
	t.Parallel()
	const side = 1100 // which makes it larger than a message
	ramp := image.NewGray(image.Rect(0, 0, side, side))
	for i := range ramp.Pix {
		ramp.Pix[i] = uint8(100.5 + 100*(float64(i%side)+0.5)/side)
	}
	var content bytes.Buffer
	must(t, (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&content, ramp))
	s := newSite(t, false)
	must(t, os.Mkdir(s.path("study"), 0o700))
	s.write("study/ramp.png", content.String())
	s.write("study/s.yaml", `problems: {ramp: {source: {file: ramp.png}, target: 1}}
params: {problem: ramp, n: {from: 20, to: 31, step: 1}}
retries: 0`)

	// The sweep is submitted from another folder, and its files are gone before any worker comes.
	serve := s.coordinator("serve", longLease)
	serve.says("serving")
	elsewhere := s.with()
	elsewhere.dir = s.path("study")
	elsewhere.run(0, "submit", "s.yaml", "--db", "../masweep.db")
	must(t, os.RemoveAll(s.path("study")))
	proxy := &nettest.Proxy{Rate: 50_000}
	s.slowWorker(proxy)
	s.statusSays(`Worker \S+ waits for a data file from the coordinator: .* of 1.2 MB so far`)
	proxy.Throttle(1e9)
	s.await("select done from sweeps", "12")
	if moved := proxy.Bytes.Load(); moved > int64(content.Len())*3/2 {
		t.Errorf("12 jobs on a file of %d bytes moved %d", content.Len(), moved)
	}
	serve.signal(syscall.SIGTERM).exits(0)

	// The map from the density 1 + x to a uniform one is (2x + x²)/3, which gives W₂² = 1/270.
	const right = "select count(*) from results where scheme = 'transport' and status = 'converged' " +
		"and abs(270 * wasserstein * wasserstein - 1) < 0.03 and abs(mass_error) < 0.01"
	s.expect(right, "12")
	s.run(0, "rerun", "--where", "n = 20", "--set", "n=32")
	s.expect(right, "13")

	merged := newSite(t, false)
	merged.run(0, "merge", s.path(s.db))
	merged.run(0, "merge", s.path(s.db))
	rerun, worker := merged.coordinator("rerun", "--where", "n < 26", "--set", "tol=1e-8", longLease), merged.worker()
	rerun.exits(0)
	merged.expect(right, "19")
	merged.expect("select sum(length(data)) from file_part", fmt.Sprint(content.Len()))
	worker.says("fetched data file")
	if n := strings.Count(worker.text(), "fetched data file"); n != 1 {
		t.Errorf("the worker fetched the file %d times", n)
	}
}
