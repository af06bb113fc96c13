//go:build !darwin

package worker

import (
	"os"
	"strings"
)

// cpuModel adds the family and model numbers, since virtual machines give many generations one name.
func cpuModel() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // unknown is empty
	field := func(name string) string {
		for line := range strings.Lines(string(info)) {
			if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
				return strings.TrimSpace(value)
			}
		}
		return ""
	}
	switch {
	case field("cpu family") != "":
		return field("model name") + " (family " + field("cpu family") + ", model " + field("model") + ")"
	case field("CPU part") != "":
		return "Arm (implementer " + field("CPU implementer") + ", part " + field("CPU part") + ")"
	}
	return field("model name")
}
