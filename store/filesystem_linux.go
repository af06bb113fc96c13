package store

import (
	"os"
	"strings"
)

func mountType(path string) string {
	mounts, _ := os.ReadFile("/proc/self/mounts") // without /proc the type is unknown
	return mountTypeIn(string(mounts), path)
}

// mountTypeIn finds the innermost, and among those the last, mount that holds path.
func mountTypeIn(mounts, path string) string {
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)
	kind, longest := "", 0
	for line := range strings.Lines(mounts) {
		fields := strings.Fields(line)
		if len(fields) < 3 {
			continue
		}
		point := strings.TrimSuffix(unescape.Replace(fields[1]), "/") + "/"
		if strings.HasPrefix(path+"/", point) && len(point) >= longest {
			kind, longest = fields[2], len(point)
		}
	}
	return kind
}
