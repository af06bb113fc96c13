package e2e

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// malformedMessages returns noise, messages of the right form with impossible contents, ones that
// decode to far more than their size, and one that is too large.
func malformedMessages(t *testing.T) [][]byte {
	t.Helper()
	noise := make([]byte, 3<<20)
	_, _ = rand.NewChaCha8([32]byte{4}).Read(noise) // it cannot fail
	messages := [][]byte{
		noise, noise[:1], noise[:1000], []byte("null"), []byte("{}"), []byte("[{}]"), []byte(`{"Dialect": "x"}`), []byte(`{"Revoke": "x"`),
		bytes.Repeat([]byte("["), 900_000), []byte(`{"Holdings": [` + strings.Repeat("{},", 300_000) + "{}]}"),
	}
	ghost := bus.Identity{Name: "ghost"}
	for _, h := range []bus.Heartbeat{
		{Identity: ghost, ProtocolVersion: bus.ProtocolVersion(), Budget: bus.Resources{Cores: 1 << 60, Memory: 1 << 60}},
		{
			Identity: ghost, ProtocolVersion: bus.ProtocolVersion(), Budget: bus.Resources{Cores: 1, Memory: 1 << 30},
			Holdings: []bus.Holding{{Resources: bus.Resources{Cores: -1}}},
		},
	} {
		data, err := json.Marshal(h)
		must(t, err)
		messages = append(messages, data)
	}
	for _, r := range []any{
		struct {
			bus.Identity
			ProtocolVersion string
			Size            int64
		}{ghost, bus.ProtocolVersion(), 1 << 60},
		bus.Report{Identity: ghost, ProtocolVersion: bus.ProtocolVersion(), Completions: make([]bus.Completion, 1)},
		struct{ Completions []struct{ Message string } }{make([]struct{ Message string }, 900_000)},
	} {
		var data bytes.Buffer
		must(t, gob.NewEncoder(&data).Encode(r))
		messages = append(messages, data.Bytes(), data.Bytes()[:data.Len()/2])
	}
	return messages
}

// peakBelow checks the peak memory of a running process, on Linux.
func (p *process) peakBelow(mebibytes int) {
	p.t.Helper()
	if runtime.GOOS != "linux" {
		return
	}
	status, err := os.ReadFile(filepath.Join("/proc", strconv.Itoa(p.cmd.Process.Pid), "status"))
	must(p.t, err)
	peak, err := strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)[1]))
	must(p.t, err)
	if peak>>10 > mebibytes {
		p.t.Errorf("%q has used %d MiB", p.cmd.Args, peak>>10)
	}
}

func TestMalformedMessagesAreLoggedAndDropped(t *testing.T) {
	t.Parallel()
	s := newSite(t, true, "-c", "nats.conf")
	s.write("nats.conf", "max_payload: 4MB")
	s.broker.up()
	serve, worker := s.coordinator("serve", longLease), s.worker()
	name, space := worker.says(`worker (\S+) serves`), "masweep."+worker.says(`serves coordinator (\S+)`)
	s.write("s.yaml", mixedSweep+"retries: 0")
	s.run(0, "submit", "s.yaml")

	nc, err := nats.Connect(s.url, nats.Token("secret"))
	must(t, err)
	defer nc.Close()
	messages := malformedMessages(t)
	for subject, readers := range map[string][]*process{
		"masweep.hello": nil, "masweep.beacon": {serve, worker},
		space + ".heartbeat": {serve}, space + ".results": {serve}, space + ".files": {serve},
		space + ".jobs." + name: {worker}, space + ".control." + name: {worker}, space + ".upload." + name: {worker},
		space + ".jobs.nobody": nil,
	} {
		for _, message := range append(messages, []byte("the last of them all")) {
			must(t, nc.Publish(subject, message))
		}
		for _, p := range readers {
			p.says("dropped a malformed message of 3145728 bytes on " + regexp.QuoteMeta(subject) + ": it is too large")
			p.says("dropped a malformed message of 20 bytes on " + regexp.QuoteMeta(subject))
		}
	}
	s.await("select queued + running from sweeps", "0")
	if strings.Contains(serve.text(), "ghost joined") {
		t.Error("an impossible worker joined")
	}
	for _, p := range []*process{serve, worker} {
		p.peakBelow(200)
		p.signal(syscall.SIGTERM).exits(0)
	}
	s.losesNothing(mixedJobs)
}
