package solver

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Cores returns the number of cores that the process may keep busy: [runtime.NumCPU], or
// its cgroup's CPU quota, rounded down, if that is less. It is measured once, and at least 1.
func Cores() int { return cores() }

var cores = sync.OnceValue(func() int { return withinQuota(os.DirFS("/"), runtime.NumCPU()) })

// withinQuota lowers n to the tightest quota of the process's cgroup and its ancestors.
// Going up to the root also finds the quota of a container that sees only its own subtree.
func withinQuota(root fs.FS, n int) int {
	read := func(elem ...string) string {
		text, _ := fs.ReadFile(root, path.Join(elem...)) // a missing file sets no limit
		return string(text)
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		if controllers != "" && !slices.Contains(strings.Split(controllers, ","), "cpu") {
			continue
		}
		for group = path.Clean("/" + group); ; group = path.Dir(group) {
			if controllers == "" {
				n = applyQuota(n, read("sys/fs/cgroup", group, "cpu.max"))
			} else {
				for _, mount := range []string{controllers, "cpu"} {
					dir := path.Join("sys/fs/cgroup", mount, group)
					n = applyQuota(n, read(dir, "cpu.cfs_quota_us")+" "+read(dir, "cpu.cfs_period_us"))
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return n
}

// applyQuota lowers n to "QUOTA PERIOD". Anything else, such as "max 100000", is no limit.
func applyQuota(n int, text string) int {
	fields := strings.Fields(text)
	if len(fields) != 2 {
		return n
	}
	quota, errQuota := strconv.Atoi(fields[0])
	period, errPeriod := strconv.Atoi(fields[1])
	if errQuota != nil || errPeriod != nil || quota <= 0 || period <= 0 {
		return n
	}
	return min(n, max(quota/period, 1))
}
