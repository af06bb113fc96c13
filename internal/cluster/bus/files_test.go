package bus

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/masweep/masweep/internal/cluster/nettest"
	"github.com/masweep/masweep/solver"
)

var testFile = func() []byte {
	data := make([]byte, 2_000_001)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}()

// readTestFile takes a hash for the number of bytes that the file has of testFile.
func readTestFile(_ context.Context, hash string, offset, length int64) ([]byte, int64, error) {
	size, err := strconv.ParseInt(hash, 10, 64)
	if err != nil {
		return nil, 0, fs.ErrNotExist
	}
	return testFile[min(offset, size):min(offset+length, size)], size, nil
}

func TestFilesOfAnySizeArrive(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, plainServer)
	n.readyHub(n.address)
	l := n.join(n.address, "w")
	for _, size := range []int{1, minWindow - 1, minWindow, minWindow + 1, len(testFile)} {
		got, err := l.FetchFile(strconv.Itoa(size))
		must(t, err)
		if !bytes.Equal(bytes.Join(got, nil), testFile[:size]) {
			t.Errorf("a file of %d bytes arrived changed", size)
		}
	}
	if _, err := l.FetchFile("unknown"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestFileDownloadResumesAfterCuts(t *testing.T) {
	t.Parallel()
	cutting := func() *nettest.Proxy { return &nettest.Proxy{Rate: 2_000_000, CutAfter: 800_000} }
	ends(t, cutting, func(t *testing.T, proxy *nettest.Proxy, _ *Hub, l *Link) {
		got, err := l.FetchFile(strconv.Itoa(len(testFile)))
		must(t, err)
		if !bytes.Equal(bytes.Join(got, nil), testFile) {
			t.Error("the file arrived changed")
		}
		if cuts, moved := proxy.Cuts.Load(), proxy.Bytes.Load(); cuts < 2 || moved > int64(len(testFile))*13/10 {
			t.Errorf("%d bytes took %d, with %d cuts", len(testFile), moved, cuts)
		}
	})
}

func TestAFileTooLargeForMemoryIsRefusedAtItsStart(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, plainServer)
	n.readyHub(n.address)
	got, err := n.join(n.address, "w").FetchFile(strconv.Itoa(1 << 60))
	var refusal *solver.Error
	if !errors.As(err, &refusal) || refusal.Reason != solver.ReasonOutOfMemory || len(bytes.Join(got, nil)) > minWindow {
		t.Errorf("got %d chunks and the error %v", len(got), err)
	}
}
