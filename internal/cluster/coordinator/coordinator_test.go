package coordinator

import (
	"errors"
	"log"
	"path/filepath"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture is a coordinator with its embedded NATS and local worker.
type fixture struct {
	*Coordinator
	t *testing.T
}

func start(t *testing.T, budget bus.Resources) fixture {
	t.Helper()
	database := filepath.Join(t.TempDir(), "x.db")
	c, err := Start(t.Context(), Options{Database: database, Local: budget, Lease: DefaultLease, Log: log.New(t.Output(), "", 0)})
	must(t, err)
	t.Cleanup(func() { must(t, c.Close()) })
	return fixture{c, t}
}

func (f fixture) submit(name, text string) {
	f.t.Helper()
	_, err := Client(f.DB().Path()).Submit(f.t.Context(), Submission{File: name + ".yaml", Data: []byte(text)})
	must(f.t, err)
}

func (f fixture) value(query string) string {
	f.t.Helper()
	result, err := table.Read(f.DB().Query(f.t.Context(), query))
	must(f.t, err)
	return result.Rows[0][0].Exact()
}

func (f fixture) await(query, want string) {
	f.t.Helper()
	for deadline := time.Now().Add(time.Minute); f.value(query) != want; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatalf("%s gives %q, want %q", query, f.value(query), want)
		}
	}
}

func (f fixture) finish() {
	f.t.Helper()
	f.await("select sum(queued + running) from sweeps", "0")
}

func (f fixture) expect(query, want string) {
	f.t.Helper()
	if got := f.value(query); got != want {
		f.t.Errorf("%s gives %q, want %q", query, got, want)
	}
}

var twoCores = bus.Resources{Cores: 2, Memory: 1 << 30}

func TestOverlappingSweepsComputeEachJobOnce(t *testing.T) {
	t.Parallel()
	f := start(t, twoCores)
	f.submit("a", "params: {n: [3, 4]}\nrepeats: 300")
	f.submit("b", "params: {n: [4, 5]}\nrepeats: 300")
	f.finish()
	f.expect("select sum(done) from sweeps", "1200")
	f.expect("select count(*) from attempts where outcome = 'done'", "900")
}

func TestSecondCoordinatorIsRefused(t *testing.T) {
	t.Parallel()
	f := start(t, twoCores)
	if _, err := Start(t.Context(), Options{Database: f.DB().Path()}); !errors.Is(err, store.ErrLocked) {
		t.Errorf("got %v", err)
	}
}

func TestHistoryLargerThanAMessageArrives(t *testing.T) {
	t.Parallel()
	f := start(t, twoCores)
	f.submit("s", "params: {n: 2, eta: 1e6, max_iterations: 60000}")
	f.finish()
	f.expect("select count(*) from history", "60000")
}
