package launch

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"
)

// sbatchOptions are the user's options, with what the launcher needs to know of them.
type sbatchOptions struct {
	words     []string
	cores     int // zero if they do not say
	setMemory bool
	setTasks  bool
	exclusive bool   // they ask for whole nodes
	clusters  string // with commas between
}

// reservedOptions would hide workers from the launcher, or submit something other than one worker.
var reservedOptions = []struct{ long, short, why string }{
	{"--array", "-a", "--max-workers sets the number of workers"},
	{"--job-name", "-J", "the coordinator knows its workers by their name"},
	{"--output", "-o", "the workers' logs go beside the database"},
	{"--error", "-e", "the workers' logs go beside the database"},
	{"--chdir", "-D", "the workers run beside the database"},
	{"--wrap", "", "the coordinator writes the script"},
	{"--wait", "-W", "sbatch must return at once"},
	{"--quiet", "-Q", "sbatch must print the job's id"},
	{"--test-only", "", "it would start no worker"},
}

// parseSbatchOptions splits text as a shell would, but expands and runs nothing.
func parseSbatchOptions(text string) (o sbatchOptions, err error) {
	if o.words, err = shellquote.Split(text); err != nil {
		return o, fmt.Errorf("%s in %q", strings.ToLower(err.Error()), text)
	}
	o.setMemory = os.Getenv("SBATCH_MEM_PER_NODE")+os.Getenv("SBATCH_MEM_PER_CPU")+os.Getenv("SBATCH_MEM_PER_GPU") != ""
	o.clusters = cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS"))
	var perTask, tasks int
	for i := 0; i < len(o.words); i++ {
		word := o.words[i]
		if len(word) < 2 || word[0] != '-' || word == "--" {
			return o, fmt.Errorf("%q is not an option of sbatch; give options such as \"--partition=NAME --time=2:00:00 -c 16\"", word)
		}
		name, value, attached := strings.Cut(word, "=")
		if word[1] != '-' {
			name, value, attached = word[:2], word[2:], len(word) > 2
		}
		if !attached && i+1 < len(o.words) && !strings.HasPrefix(o.words[i+1], "-") {
			i++
			value = o.words[i]
		}
		is := func(long, short string) bool {
			const shortestAbbreviation = len("--ab")
			return name == short || len(name) >= shortestAbbreviation && strings.HasPrefix(long, name)
		}
		for _, r := range reservedOptions {
			if is(r.long, r.short) {
				return o, fmt.Errorf("leave out %s: %s", name, r.why)
			}
		}
		switch {
		case is("--cpus-per-task", "-c"):
			perTask, err = strconv.Atoi(value)
			if err != nil || perTask < 1 {
				return o, fmt.Errorf("%s takes a number of cores, not %q", name, value)
			}
		case name == "-n" || name == "--ntasks" || name == "--tasks-per-node" || is("--ntasks-per-node", ""):
			tasks, _ = strconv.Atoi(value) // sbatch judges it
			o.setTasks = true
		case name == "--mem" || strings.HasPrefix(name, "--mem-p"):
			o.setMemory = true
		case is("--clusters", "-M"):
			o.clusters = value
		case name == "--exclusive":
			o.exclusive = value == ""
		}
	}
	if perTask > 0 || tasks > 1 {
		o.cores = max(perTask, 1) * max(tasks, 1)
	}
	return o, nil
}

// slurmEnvironment is this process's without the token, and without the variables that describe a job
// around it or would change what the commands do. Those that say how to reach Slurm stay, but each command is told its cluster.
func slurmEnvironment() []string {
	return slices.DeleteFunc(os.Environ(), func(v string) bool {
		name, _, _ := strings.Cut(v, "=")
		if slices.Contains([]string{"SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT"}, name) {
			return false
		}
		if slices.Contains([]string{"SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_ERROR", "SBATCH_CLUSTERS"}, name) {
			return true
		}
		return slices.ContainsFunc([]string{"SLURM_", "SLURMD_", "SQUEUE_", "SCANCEL_", "MASWEEP_"},
			func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	})
}
