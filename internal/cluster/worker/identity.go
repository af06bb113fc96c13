package worker

import (
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/masweep/masweep/internal/base/version"
	"github.com/masweep/masweep/internal/cluster/bus"
)

// localSuffix ends the name of a worker inside a coordinator.
const localSuffix = "-local"

// IsLocal reports whether the named worker ran inside a coordinator, and so ended with it.
func IsLocal(name string) bool { return strings.HasSuffix(name, localSuffix) }

var notInName = regexp.MustCompile(`[^A-Za-z0-9_-]`)

// identify names this run of a worker. Process ids repeat, in containers always, hence the random part.
func identify(local bool) bus.Identity {
	host, _ := os.Hostname() // a nameless host still gets a distinct worker name
	short, _, _ := strings.Cut(host, ".")
	const sixHexDigits = 1 << 24
	name := fmt.Sprintf("%.40s-%d-%06x", notInName.ReplaceAllString(short, "_"), os.Getpid(), rand.N(sixHexDigits))
	if local {
		name += localSuffix
	}
	cpu := cpuModel()
	if cpu == "" {
		cpu = runtime.GOOS + "/" + runtime.GOARCH
	}
	return bus.Identity{Name: name, Host: host, CPU: cpu, Version: version.String()}
}
