package worker

import (
	"context"
	"errors"
	"io"
	"log"
	"net"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

func TestJobsShareOneDownloadAndAFailedOneIsRepeated(t *testing.T) {
	for _, dir := range []string{t.TempDir(), filepath.Join(t.TempDir(), "missing")} {
		t.Setenv("TMPDIR", dir)
		synctest.Test(t, func(t *testing.T) {
			f, fetches := newDataFiles(nil, log.New(io.Discard, "", 0)), 0
			defer f.close()
			f.fetchFrom(func(hash string) (net.Buffers, error) {
				time.Sleep(time.Minute)
				fetches++
				if fetches == 1 {
					return nil, io.ErrUnexpectedEOF
				}
				return net.Buffers{[]byte("content of "), []byte(hash)}, nil
			})
			hashes := []string{"first", "second"}
			await := func(patience time.Duration, want error) {
				ctx, cancel := context.WithTimeout(t.Context(), patience)
				defer cancel()
				var jobs sync.WaitGroup
				for range 8 {
					jobs.Go(func() {
						if err := f.await(ctx, hashes); !errors.Is(err, want) {
							t.Errorf("got the error %v, want %v", err, want)
						}
					})
				}
				jobs.Wait()
			}
			await(time.Hour, errFetch)
			await(time.Second, errFetch) // the download goes on without its jobs
			await(time.Hour, nil)
			for _, hash := range hashes {
				if got, err := f.request(hash).read(); string(got) != "content of "+hash || err != nil || fetches != 3 {
					t.Errorf("got %q and %v after %d downloads", got, err, fetches)
				}
			}
		})
	}
}

func TestWaitingForADataFileKeepsTheLeaseAndTakesNoneOfTheTimeout(t *testing.T) {
	withWorker(t, Options{}, func(t *testing.T, f *fakeBus) {
		f.assign("1m then 1h")
		f.controls <- bus.Control{Timeouts: []bus.Timeout{{Ticket: 1, Limit: 10 * time.Second}}}
		f.pass(30 * time.Second)
		if held := f.lastHeartbeat().Holdings; len(held) != 1 || held[0].Ran != 0 {
			t.Errorf("the heartbeat holds %+v", held)
		}
		f.pass(39 * time.Second)
		f.expect()
		f.pass(2 * time.Second)
		c := f.expect(bus.Failed)[0].Completions[0]
		if c.Reason != sweep.ReasonTimeout || c.Result.Finished.Sub(c.Result.Started) != 10*time.Second {
			t.Errorf("got %+v", c)
		}
	})
}

func TestTheCacheOfFilesIsBounded(t *testing.T) {
	f := newDataFiles(nil, log.New(io.Discard, "", 0))
	defer f.close()
	f.bound = 25
	f.fetchFrom(func(hash string) (net.Buffers, error) { return net.Buffers{[]byte("content "), []byte(hash)}, nil })
	for _, hash := range []string{"a", "b", "c", "a", "d", "b", "b", "e", "a"} {
		if got, err := f.content(hash); string(got) != "content "+hash || err != nil {
			t.Fatalf("got %q and %v for %s", got, err, hash)
		}
		info, err := f.cache.Stat()
		if err != nil || info.Size() > f.bound || len(f.files) > 2 {
			t.Fatalf("the cache is %+v with %d files, and error %v", info, len(f.files), err)
		}
	}
}

func TestAJobWhoseFileIsRefusedIsNotHandedBack(t *testing.T) {
	f := newDataFiles(nil, log.New(io.Discard, "", 0))
	defer f.close()
	refusal := &solver.Error{Reason: solver.ReasonOutOfMemory, Err: errors.New("too large")}
	f.fetchFrom(func(string) (net.Buffers, error) { return nil, refusal })
	if err := f.await(t.Context(), []string{"a"}); !errors.Is(err, refusal) || errors.Is(err, errFetch) {
		t.Errorf("got the error %v", err)
	}
}
