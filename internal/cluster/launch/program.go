package launch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"debug/buildinfo"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/version"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/launch/session"
)

// AsWorker is the first argument that makes the coordinator act as the worker program.
const AsWorker = "--as-worker"

// Platform is an operating system and an architecture, by Go's names.
type Platform struct{ OS, Arch string }

// Native is the platform of this process.
var Native = Platform{runtime.GOOS, runtime.GOARCH}

func (p Platform) String() string { return p.OS + "/" + p.Arch }

// Program is an executable that runs a worker.
type Program struct {
	Data []byte
	Name string   // a file name that differs whenever Data does
	Args []string // they go before the worker's own
}

func readProgram(path string, args ...string) (Program, error) {
	data, err := os.ReadFile(path)
	const nameBytes = 12
	sum := sha256.Sum256(data)
	return Program{data, fmt.Sprintf("worker-%x", sum[:nameBytes]), args}, err
}

// findProgram returns a worker for a platform. A static one comes first, since it runs whatever the
// host's C library: one beside this executable, or else one built from the source. The last resort is
// this executable.
func findProgram(ctx context.Context, p Platform, logger *log.Logger) (Program, error) {
	removeAbandonedBuilds()
	self, err := os.Executable()
	if err == nil {
		self, err = filepath.EvalSymlinks(self)
	}
	if err != nil {
		return Program{}, fmt.Errorf("find the coordinator's executable: %w", err)
	}
	beside := filepath.Join(filepath.Dir(self), "worker")
	named := beside + "-" + p.OS + "-" + p.Arch
	for _, path := range []string{named, beside} {
		if fits(ctx, path, p) {
			return readProgram(path)
		}
	}
	program, err := build(ctx, p, logger)
	switch {
	case err == nil || ctx.Err() != nil:
		return program, err
	case p == Native:
		return readProgram(self, AsWorker)
	}
	return program, fmt.Errorf("there is no worker for its architecture, %s, and %w; put this release's worker for it at %s", p, err, named)
}

// fits reports whether a file is a static worker for a platform. Only a native one can be asked for
// its protocol; any other finds a mismatch when it joins, and says so.
func fits(ctx context.Context, path string, p Platform) bool {
	info, err := buildinfo.ReadFile(path)
	if err != nil || info.Path != module+"/cmd/worker" {
		return false
	}
	for key, value := range map[string]string{"GOOS": p.OS, "GOARCH": p.Arch, "CGO_ENABLED": "0"} {
		if !slices.Contains(info.Settings, debug.BuildSetting{Key: key, Value: value}) {
			return false
		}
	}
	if p != Native {
		return true
	}
	out, err := exec.CommandContext(ctx, path, session.ProtocolArgument).Output()
	return err == nil && strings.TrimSpace(string(out)) == bus.ProtocolVersion()
}

const module = "github.com/masweep/masweep"

// build compiles a worker in the source tree that this executable came from or, if the build did
// not record that, in the current folder.
func build(ctx context.Context, p Platform, logger *log.Logger) (Program, error) {
	source := "."
	if _, file, _, _ := runtime.Caller(0); filepath.IsAbs(file) {
		source = filepath.Dir(file)
	}
	if _, err := exec.LookPath("go"); err != nil {
		return Program{}, fmt.Errorf("none can be built without Go: %w", err)
	}
	if name, _ := exec.CommandContext(ctx, "go", "list", "-C", source, "-m").Output(); string(bytes.TrimSpace(name)) != module {
		return Program{}, fmt.Errorf("none can be built without the source of %s", module)
	}
	dir, remove, err := makeBuildDir()
	if err != nil {
		return Program{}, fmt.Errorf("building one failed: %w", err)
	}
	defer remove()
	logger.Printf("building a worker for %s", p)
	path := filepath.Join(dir, "worker")
	linking := "-ldflags=-s -X " + module + "/internal/base/version.release=" + version.String()
	cmd := exec.CommandContext(ctx, "go", "build", "-C", source, linking, "-o", path, module+"/cmd/worker")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+p.OS, "GOARCH="+p.Arch, "GOAMD64=v1", "GOARM64=v8.0", "GOTMPDIR="+dir)
	if out, err := cmd.CombinedOutput(); err != nil {
		return Program{}, fmt.Errorf("building one failed (%w: %.300s)", err, strings.Join(strings.Fields(string(out)), " "))
	}
	if !fits(ctx, path, p) {
		return Program{}, fmt.Errorf("the source in %s has changed since the coordinator was built", source)
	}
	return readProgram(path)
}

// Install writes the program into a folder unless it is there, and returns its path. Several
// processes may do so at once.
func (p Program) Install(dir string) (string, error) {
	path := filepath.Join(dir, p.Name)
	if p.isAt(path) {
		return path, nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	f, err := os.CreateTemp(dir, "upload.")
	if err != nil {
		return "", err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(p.Data)
	if err := errors.Join(err, f.Chmod(0o700), f.Close()); err != nil {
		return "", err
	}
	// A link replaces nothing, and another machine may by now be running the file of that name.
	if os.Link(f.Name(), path) == nil || p.isAt(path) {
		return path, nil
	}
	return path, os.Rename(f.Name(), path) // the file is damaged, or the file system has no links
}

func (p Program) isAt(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() == int64(len(p.Data))
}
