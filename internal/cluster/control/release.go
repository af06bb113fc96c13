package control

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/base/version"
	"github.com/masweep/masweep/internal/cluster/bus"
)

// A command and a coordinator work together only if they have the same protocol. Every later release
// must keep the path and the headers below, and the status 409 with a sentence for the user.
const (
	commandPath    = "/command/" // the first two releases do not know it, and so act on nothing
	protocolHeader = "Masweep-Protocol"
	releaseHeader  = "Masweep-Release"

	// controlProtocol rises whenever a command, its answer or the database's format changes.
	controlProtocol = "3"
)

func protocol() string { return "control " + controlProtocol + ", " + bus.ProtocolVersion() }

// thisRelease has the protocol too, since all builds from source may be called "devel".
func thisRelease() string { return version.String() + " (control protocol " + controlProtocol + ")" }

// ReleaseError says that a command and the running coordinator are of releases that cannot work together.
type ReleaseError string

func (e ReleaseError) Error() string { return string(e) }

func releaseError(coordinator, command string) ReleaseError {
	return ReleaseError(fmt.Sprintf("the running coordinator is masweep %s, and this command is masweep %s. "+
		"The two releases cannot work together: "+
		"give the command with the coordinator's own program, or stop the coordinator and start the newer release",
		coordinator, command))
}

// refuseOtherReleases passes on the commands that have this coordinator's protocol.
func refuseOtherReleases(commands http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get(protocolHeader) == protocol() {
			commands.ServeHTTP(w, r)
			return
		}
		_, _ = io.Copy(io.Discard, r.Body) // or a client that is still sending would miss the answer
		theirs := cmp.Or(r.Header.Get(releaseHeader), "5a67fdc or earlier")
		http.Error(w, releaseError(thisRelease(), theirs).Error(), http.StatusConflict)
	}
}

// earlyRelease names a coordinator that does not know commandPath, from its folder and its process id.
func earlyRelease(ctx context.Context, dir string, process int) string {
	release := "5a67fdc"
	if _, err := os.Stat(filepath.Join(dir, processName)); err != nil {
		release = "97c36df"
	}
	const patience = 2 * time.Second
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	words := strings.Fields(versionOfProcess(ctx, process))
	if len(words) == 0 {
		return release
	}
	return words[len(words)-1] + " (release " + release + ")"
}
