package dbfile

import (
	"os"
	"strings"
)

func mountOf(path string) mount {
	mounts, _ := os.ReadFile("/proc/self/mounts") // without /proc the type is unknown
	return mountIn(string(mounts), path)
}

// mountIn finds the innermost, and among those the last, mount that holds path.
func mountIn(mounts, path string) mount {
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)
	innermost, longest := mount{}, 0
	for line := range strings.Lines(mounts) {
		fields := strings.Fields(line)
		if len(fields) < 3 {
			continue
		}
		point := strings.TrimSuffix(unescape.Replace(fields[1]), "/") + "/"
		if strings.HasPrefix(path+"/", point) && len(point) >= longest {
			innermost, longest = mount{kind: fields[2], source: fields[0]}, len(point)
		}
	}
	return innermost
}
