package launch

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// slurmClusters says where workers may be.
type slurmClusters struct {
	used      []string // by this coordinator or an earlier one, whose options may have named others
	localName string   // of localCluster, once squeue has listed a worker there
}

// use notes that a cluster has been given a worker.
func (s *slurm) use(cluster string) {
	if slices.Contains(s.used, cluster) {
		return
	}
	s.used = append(s.used, cluster)
	if err := writeSecret(s.path(clustersFile), strings.Join(s.used, "\n")); err != nil {
		s.Log.Printf("a coordinator with other options will not find these workers in Slurm: %v", err)
	}
}

// canonical gives a job the same id whether or not its cluster was named.
func (c *slurmClusters) canonical(id slurmID) slurmID {
	if id.cluster == c.localName {
		id.cluster = localCluster
	}
	return id
}

// firstFederatedID begins the numbers that are unique in a federation, whose jobs may run on any of its clusters.
const firstFederatedID = 1 << 26

// runsIn reports whether a worker belongs to a job.
func (c *slurmClusters) runsIn(w Worker, job slurmID) bool {
	number, cluster, _ := strings.Cut(w.SlurmJob, ";")
	if number != job.number {
		return false
	}
	n, _ := strconv.Atoi(number) // a job's number is all digits
	unnamed := cluster == "" || job.cluster == localCluster && c.localName == ""
	return unnamed || n >= firstFederatedID || c.canonical(slurmID{number, cluster}) == c.canonical(job)
}

// list asks each cluster apart, so that one that is down does not hide the others. It returns the errors of those
// that are silent, and whether any answered.
func (s *slurm) list(ctx context.Context) (listed map[slurmID]slurmStatus, silent map[string]error, answered bool) {
	listed, silent = map[slurmID]slurmStatus{}, map[string]error{}
	clusters := slices.Concat(s.used, strings.Split(s.options.clusters, ","))
	slices.Sort(clusters) // localCluster comes first, so its name is known for the others
	for _, cluster := range slices.Compact(clusters) {
		jobs, err := s.squeue(ctx, cluster)
		if err != nil {
			silent[cluster] = err
			continue
		}
		answered = true
		for id, status := range jobs {
			if cluster == localCluster {
				s.localName = id.cluster
			}
			listed[s.canonical(id)] = status
		}
	}
	return listed, silent, answered
}

// byCluster returns the clusters that have some of the jobs, in order, and the jobs of each.
func byCluster(jobs []*slurmJob) ([]string, map[string][]*slurmJob) {
	groups := map[string][]*slurmJob{}
	for _, j := range jobs {
		groups[j.id.cluster] = append(groups[j.id.cluster], j)
	}
	return slices.Sorted(maps.Keys(groups)), groups
}
